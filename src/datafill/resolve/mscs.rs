//! MSCs: declared, or else known by being named.

use super::Names;
use crate::{
    datafill::{
        Msc, MscIndex, Place,
        draft::{MscDraft, Name},
        quoted,
        walk::{At, Report},
    },
    ids::{CellId, Digits, Plmn},
    numbering::Numbering,
};

pub struct Mscs<'r, 's> {
    report: &'r Report<'s>,
    names: Names<'r, 's>,
    /// No `[[msc]]` is declared, so any name will do.
    free: bool,
    list: Vec<Known>,
    /// A cell's or call's MSC is in error, so any MSC may have more than it seems.
    pub in_doubt: bool,
}

struct Known {
    place: Place,
    name: String,
    address: Option<Digits>,
    numbering: Numbering,
    first_cell: Option<At<CellId>>,
    in_two_networks: bool,
    anchors: bool,
}

impl<'r, 's> Mscs<'r, 's> {
    pub fn new(
        report: &'r Report<'s>,
        drafts: impl Iterator<Item = MscDraft<'s>>,
        complete: bool,
    ) -> Self {
        let mut mscs = Self {
            report,
            names: Names::mscs(report, complete),
            free: false,
            list: Vec::new(),
            in_doubt: false,
        };
        drafts.for_each(|draft| mscs.declare(draft));
        mscs.free = mscs.list.is_empty();
        mscs
    }

    fn declare(&mut self, draft: MscDraft<'s>) {
        if self.names.declare(&draft.name) {
            self.list.push(Known {
                place: draft.place,
                name: draft.name.value.into_owned(),
                address: draft.address,
                numbering: draft.numbering,
                first_cell: None,
                in_two_networks: false,
                anchors: false,
            });
        }
    }

    pub fn index(&mut self, name: &Name<'s>) -> Option<MscIndex> {
        if self.free && self.names.find(name).is_none() {
            self.declare(MscDraft {
                place: name.place,
                name: name.clone(),
                address: None,
                numbering: Numbering::default(),
            });
        }
        let index = self.names.index(name);
        self.in_doubt |= index.is_none();
        index
    }

    pub fn add_anchor(&mut self, msc: MscIndex) {
        self.list[msc].anchors = true;
    }

    /// `cell` is in its short form if it is in the datafill's own network.
    pub fn add_cell(&mut self, msc: MscIndex, cell: At<CellId>) {
        let msc = &mut self.list[msc];
        let first = *msc.first_cell.get_or_insert(cell);
        if first.value.plmn() != cell.value.plmn() && !msc.in_two_networks {
            msc.in_two_networks = true;
            let message = format!(
                "MSC {} has cells in two networks: {}, and {} at {}",
                quoted(&msc.name),
                cell.value,
                first.value,
                self.report.sources().locate(first.place),
            );
            let help = "give each network's cells an MSC of their own";
            self.report
                .error(cell.place, "msc-in-two-networks", message, help);
        }
    }

    /// A register for an MSC that has nothing would refuse every call.
    pub fn check_served(&self, served: MscIndex, name: &Name<'s>) {
        let Known {
            first_cell,
            anchors,
            ..
        } = self.list[served];
        if first_cell.is_some() || anchors || self.in_doubt {
            return;
        }
        if let Some(other) = self.list.iter().find(|msc| msc.first_cell.is_some()) {
            let message = format!(
                "MSC {} has no cell and anchors no call",
                quoted(&name.value)
            );
            let help = format!(
                "name an MSC that the cells name, such as {}",
                quoted(&other.name)
            );
            self.report.error(name.place, "idle-msc", message, help);
        }
    }

    pub fn finish(self, own: Plmn, home: Numbering) -> Vec<Msc> {
        let finish = |msc: Known| {
            let abroad = msc.first_cell.and_then(|cell| cell.value.plmn());
            let default = abroad.map_or(home, |_| Numbering::default());
            Msc {
                place: msc.place,
                name: msc.name,
                address: msc.address,
                plmn: abroad.unwrap_or(own),
                numbering: Numbering {
                    international_code: (msc.numbering.international_code)
                        .or(default.international_code),
                    public_prefix: msc.numbering.public_prefix.or(default.public_prefix),
                },
            }
        };
        self.list.into_iter().map(finish).collect()
    }
}
