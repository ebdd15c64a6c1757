//! On-going calls as text, for a standby MSC. Each call travels with its
//! attributes, and times are relative, so neither the standby's datafill nor its
//! clock need agree with the active MSC's.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Call, Phase, Start};
use crate::{
    area::{
        AppliedRule, Area, BscText, Coverage, Dispatcher, Effects, Msc, Rights, Routing, Source,
        Text,
    },
    ids::{
        CallId, CallReference, Caller, CellId, Channel, Digits, FunctionalNumber, GroupId, Party,
        Priority, Sector, Service,
    },
    numbering,
    wire::TalkerPriority,
};

const FORMAT: u32 = 1;
const LIMIT: usize = 64 << 20;
/// The last line, without which an export that was cut between two calls would pass.
const END: &str = "# end\n";

/// Why text is not an export of calls. Nothing was imported.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot import calls: {0}")]
pub struct ImportError(String);

#[derive(Deserialize)]
struct Header {
    format: u32,
}

#[derive(Serialize, Deserialize)]
struct Export {
    format: u32,
    #[serde(default)]
    call: Vec<Record>,
}

#[derive(Serialize, Deserialize)]
struct Record {
    id: u64,
    phase: Phase,
    age_ms: u64,
    remaining_ms: u64,
    originator: Option<Caller>,
    /// Apart from `originator`, so that a standby of the first release can read the text.
    #[serde(default)]
    by_operator: bool,
    cell: Option<CellId>,
    functional_number: Option<u64>,
    /// The same, if it has leading zeros.
    functional_digits: Option<Digits>,
    talker: Option<TalkerPriority>,
    service: Service,
    reference: CallReference,
    group: u32,
    sector: Option<u8>,
    priority: Option<Priority>,
    no_activity_s: Option<u32>,
    #[serde(default)]
    channel: Channel,
    cells: Vec<CellId>,
    bscs: Vec<BscRecord>,
    anchor: Option<Msc>,
    relays: Vec<Msc>,
    dispatchers: Vec<Dispatcher>,
    may_initiate: Vec<Digits>,
    may_terminate: Vec<Digits>,
    #[serde(default)]
    other_forms: Vec<(Digits, Digits)>,
    frmcs_group: Option<Text>,
    rules: Vec<AppliedRule>,
    source: Source,
}

#[derive(Serialize, Deserialize)]
struct BscRecord {
    name: Option<String>,
    address: Option<String>,
    cells: Vec<CellId>,
}

pub(crate) fn export(calls: &[Call], now_ms: u64) -> String {
    let call = calls.iter().map(|call| Record::new(call, now_ms)).collect();
    // Every field is a string, or an integer below 2⁶³: this cannot fail.
    toml::to_string(&Export {
        format: FORMAT,
        call,
    })
    .unwrap_or_default()
        + END
}

pub(crate) fn import(text: &str, now_ms: u64) -> Result<Vec<Call>, ImportError> {
    let refuse = |why: &dyn std::fmt::Display| ImportError(why.to_string());
    if text.len() > LIMIT {
        return Err(refuse(&"the text is longer than the limit of 64 MiB"));
    }
    if !text.trim_end().ends_with(END.trim_end()) {
        return Err(refuse(
            &"the text is cut short: its last line is not \"# end\"",
        ));
    }
    let Header { format } = toml::from_str(text).map_err(|error| refuse(&error))?;
    if format != FORMAT {
        return Err(refuse(&format_args!(
            "they are in format {format}, and this erec reads {FORMAT}"
        )));
    }
    let export: Export = toml::from_str(text).map_err(|error| refuse(&error))?;
    let calls = export.call.into_iter().map(|record| {
        let reference = record.reference;
        let bad = || {
            refuse(&format_args!(
                "call {reference} has an id, group or number out of range"
            ))
        };
        record.into_call(now_ms).ok_or_else(bad)
    });
    calls.collect()
}

impl Record {
    fn new(call: &Call, now_ms: u64) -> Self {
        let area = &call.area;
        let (bscs, digits) = (area.own_cells(), call.start.functional_number.digits());
        Self {
            id: call.id.get(),
            phase: call.phase,
            age_ms: now_ms
                .wrapping_sub(call.started_ms())
                .cast_signed()
                .max(0)
                .cast_unsigned(),
            remaining_ms: call.remaining_ms,
            originator: call.originator().filter(|&who| who != Caller::Operator),
            by_operator: call.start.party == Party::OPERATOR,
            // A CI that named no cell has no written form.
            cell: call.cell().filter(|cell| cell.lac() != 0),
            functional_number: call.functional_number(),
            functional_digits: digits.filter(|digits| digits.to_string().starts_with('0')),
            talker: call.talker(),
            service: area.service,
            reference: area.reference,
            group: area.group.get(),
            sector: area.sector.map(Sector::get),
            priority: area.priority,
            no_activity_s: area.no_activity_s(),
            channel: area.channel,
            cells: area.cells().to_vec(),
            bscs: bscs
                .map(|bsc| BscRecord {
                    name: bsc.name().map(Into::into),
                    address: bsc.address().map(Into::into),
                    cells: bsc.cells.to_vec(),
                })
                .collect(),
            anchor: area.anchor().cloned(),
            relays: area.relays().to_vec(),
            dispatchers: area.dispatchers().to_vec(),
            may_initiate: area.rights.may_initiate.clone(),
            may_terminate: area.rights.may_terminate.clone(),
            other_forms: area.rights.other_forms.clone(),
            frmcs_group: area.frmcs_group().map(Text::new),
            rules: area.rules().to_vec(),
            source: area.source.clone(),
        }
    }

    fn into_call(self, now_ms: u64) -> Option<Call> {
        let text = |bsc: &BscRecord| Some(BscText::new(bsc.name.as_ref()?, bsc.address.as_deref()));
        let texts: Vec<_> = self.bscs.iter().map(text).collect();
        let bscs = self.bscs.iter().zip(&texts);
        let own = bscs.flat_map(|(bsc, text)| bsc.cells.iter().map(|&cell| (text.as_ref(), cell)));
        let area = Area {
            service: self.service,
            reference: self.reference,
            group: GroupId::new(self.group).ok()?,
            sector: self.sector.map(Sector::new).transpose().ok()?,
            priority: self.priority,
            no_activity_s: self.no_activity_s.unwrap_or(0),
            coverage: Coverage::new(self.cells, &own.collect::<Vec<_>>()),
            routing: Routing::new(self.anchor, self.relays),
            number: numbering::of_call(self.service, self.reference).c_text(),
            dispatchers: self.dispatchers.into(),
            rights: Arc::new(Rights {
                may_initiate: self.may_initiate,
                may_terminate: self.may_terminate,
                other_forms: self.other_forms,
            }),
            effects: Some(Arc::new(Effects {
                rules: self.rules,
                frmcs_group: self.frmcs_group,
            })),
            source: self.source,
            channel: Some(self.channel).filter(|channel| (1..16).contains(&channel.key_number))?,
        };
        let functional_number = Digits::new(self.functional_number.unwrap_or(0), Digits::MAX_LEN)?;
        Some(Call {
            id: CallId::from_number(self.id).filter(|id| id.key() == area.key())?,
            phase: self.phase,
            remaining_ms: self.remaining_ms,
            start: Start {
                party: (self
                    .originator
                    .or(self.by_operator.then_some(Caller::Operator)))
                .map(Party::from)
                .unwrap_or_default(),
                cell: self.cell.unwrap_or(CellId::NONE),
                functional_number: (self.functional_digits).map_or(
                    FunctionalNumber(functional_number.value()),
                    FunctionalNumber::new,
                ),
                talker: self.talker.map_or(u8::MAX, |talker| talker as u8),
                time_ms: now_ms.wrapping_sub(self.age_ms),
            },
            area: Arc::new(area),
        })
    }
}
