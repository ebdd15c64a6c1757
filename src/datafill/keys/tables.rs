//! A row for each key: its name, its form, its value in entry `i` of the datafill `d`, and what
//! it means.

use super::{Count, Form, Form::*, Get, Items, Keys, channel, list, one, text, texts};
use crate::{
    datafill::{Datafill, Nationality, Origin, Standing},
    ids::Service,
    numbering::Numbering,
};

/// Every kind of table, in the order in which they are written.
pub const TABLES: [&Keys; 8] = [
    &NETWORK,
    &MSC,
    &BSC,
    &DISPATCHER,
    &CELL,
    &CALL,
    &RULE,
    &WAIVE,
];

/// `[network]`.
#[rustfmt::skip]
pub const NETWORK: Keys = Keys {
    table: "network",
    about: "The datafill's own network. Exactly once in a datafill.",
    entries: |_| 1,
    own: &[
        one("mcc", Digits(1, 3), |d, _| text(format!("{:03}", d.network.plmn.mcc())), "Mobile country code.").required(),
        one("mnc", Digits(1, 3), |d, _| text(format!("{:01$}", d.network.plmn.mnc(), d.network.mnc_digits as usize)), "Mobile network code. Below 100 it has two digits, unless it is written with three.").required().plain(),
        one("msc", Name, |d, _| mscs(d, [d.network.msc?]), "The MSC that a register serves by default. It has this network's cells unless they name another.").plain(),
        one("international_code", Digits(3, 3), |d, _| text(d.network.numbering.international_code?), "The 3 digits after the breakout code 900.").plain(),
        one("public_prefix", Phone, |d, _| text(d.network.numbering.public_prefix?), "Country code and network destination code, as dialled after + or 00.").plain(),
        list("retired_cells", CellId, |d, _| texts(&d.network.retired_cells), "Cells whose emergency calls a reload may take away.").or(EMPTY),
    ],
    shared: channel::OF_NETWORK,
};

/// `[[msc]]`.
#[rustfmt::skip]
pub const MSC: Keys = Keys {
    table: "msc",
    about: "A switch. Once one is declared, all must be.",
    entries: |d| d.mscs.len(),
    own: &[
        one("name", Name, |d, i| text(&d.mscs[i].name), "Unique.").required(),
        one("address", Phone, |d, i| text(d.mscs[i].address?), "The E.164 number by which other MSCs reach it.").plain(),
        one("international_code", Digits(3, 3), |d, i| text(d.mscs[i].numbering.international_code?), "The 3 digits after the breakout code 900. Default: the network's.").plain()
            .or(|d, i| text(inherited(d, i)?.international_code?)),
        one("public_prefix", Phone, |d, i| text(d.mscs[i].numbering.public_prefix?), "Country code and network destination code. Default: the network's.").plain()
            .or(|d, i| text(inherited(d, i)?.public_prefix?)),
    ],
    shared: &[],
};

/// `[[bsc]]`.
#[rustfmt::skip]
pub const BSC: Keys = Keys {
    table: "bsc",
    about: "A base station controller. Once one is declared, all that cells name must be.",
    entries: |d| d.bscs.len(),
    own: &[
        one("name", Label, |d, i| text(&d.bscs[i].name), "Unique.").required(),
        one("address", Label, |d, i| text(d.bscs[i].address.as_ref()?), "How its MSC reaches it, such as a point code. At most 63 bytes.").plain(),
    ],
    shared: &[],
};

/// `[[dispatcher]]`.
#[rustfmt::skip]
pub const DISPATCHER: Keys = Keys {
    table: "dispatcher",
    about: "A controller's terminal.",
    entries: |d| d.dispatchers.len(),
    own: &[
        one("name", Name, |d, i| text(&d.dispatchers[i].name), "Unique.").required(),
        one("number", Phone, |d, i| text(d.dispatchers[i].number), "Unique. As the datafill's own network dials it; a leading + stands for 00.").required(),
    ],
    shared: &[],
};

/// `[[cell]]`.
#[rustfmt::skip]
pub const CELL: Keys = Keys {
    table: "cell",
    about: "A radio cell.",
    entries: |d| d.cells.len(),
    own: &[
        one("id", CellId, |d, i| text(d.cells[i].id), "LAC-CI in decimal, or MCC-MNC-LAC-CI.").required(),
        one("name", Name, |d, i| text(d.cells[i].name.as_ref()?), "What people call it."),
        one("lat", Degrees(90.0), |d, i| text(format!("{:?}", d.cells[i].position?.0)), "Latitude in degrees."),
        one("lon", Degrees(180.0), |d, i| text(format!("{:?}", d.cells[i].position?.1)), "Longitude in degrees."),
        list("lines", Label, |d, i| texts(&d.cells[i].lines), "The railway lines that it covers.").or(EMPTY),
        list("neighbours", CellId, |d, i| cells(d, &d.cells[i].neighbours), "Taken as written: the relation is not made symmetric.").or(EMPTY),
        list("controllers", Name, |d, i| dispatchers(d, &d.cells[i].controllers), "The dispatchers in charge of its track.").or(EMPTY),
        list("tags", Name, |d, i| texts(&d.cells[i].tags), "Names for rules to match.").or(EMPTY),
        one("bsc", Label, |d, i| text(d.cells[i].bsc.as_ref()?), "Its base station controller.").plain(),
        one("msc", Name, |d, i| mscs(d, [d.cells[i].msc?]), "Its MSC. Default in the datafill's own network: that of [network].").plain()
            .or(|d, i| mscs(d, [d.network.msc.filter(|_| d.cells[i].id.plmn().is_none())?])),
        list("sectors", SECTOR, |d, i| texts(d.cells[i].sectors.as_ref()?), "The sectors that trains here may have active. Default: those that it is an origin for."),
        one("line_sectors", SectorByLine, |d, i| texts(d.cells[i].line_sectors.iter().map(|(line, sector)| format!("{line}={sector}"))), "The sector that trains on each of its lines have active here, or a list: they dial the first and join all.").or(EMPTY),
        list("junctions", Junction, |d, i| texts(d.cells[i].junctions.iter().map(|lines| junction(lines))), "Each lists lines whose track joins, crosses or runs on into each other in this cell.").or(EMPTY),
    ],
    shared: &[],
};

/// `[[call]]`.
#[rustfmt::skip]
pub const CALL: Keys = Keys {
    table: "call",
    about: "One group call reference: the area followed by the group, at most 8 digits together.",
    entries: |d| d.calls.len(),
    own: &[
        one("area", Digits(1, 7), |d, i| text(d.calls[i].area?), "Leading zeros count. An emergency call has exactly 5 digits. Without it, the group is the reference."),
        one("group", GROUP, |d, i| text(d.calls[i].group), "The group ID, without a sector digit. 299 and 599 are emergency calls.").required(),
        one("sector", SECTOR, |d, i| text(d.calls[i].sector?), "Emergency calls only: the area's last digit. Leave it out for a plain entry."),
        one("service", SERVICE, |d, i| text(d.calls[i].service), "Group call (vgcs, the default) or broadcast (vbs).").or(VGCS),
        list("origins", CellId, |d, i| cells(d, &d.calls[i].origins), "The cells that start this call; [] if only dispatchers do.").required(),
        list("cells", CellId, |d, i| cells(d, &d.calls[i].cells), "The cells that hear it; at least one.").required(),
        list("dispatchers", Name, |d, i| dispatchers(d, &d.calls[i].dispatchers), "Called at set-up.").or(EMPTY),
        list("may_initiate", Name, |d, i| dispatchers(d, &d.calls[i].may_initiate), "The dispatchers that may start it. Default: dispatchers.").or(CALLED),
        list("may_terminate", Name, |d, i| dispatchers(d, &d.calls[i].may_terminate), "The dispatchers that may end it. Default: dispatchers.").or(CALLED),
        one("priority", Priority, |d, i| text(d.calls[i].priority?), "From lowest to highest: 4, 3, 2, 1, 0, B, A. An emergency call has 0 by default and never less.")
            .or(|d, i| text(d.calls[i].group.is_emergency(d.calls[i].service).then_some(crate::ids::Priority::Level0)?)),
        one("no_activity_s", Whole(1, u32::MAX), |d, i| text(d.calls[i].no_activity_s?), "Seconds of silence after which the MSC ends it. Default: the host's own.").plain(),
        one("anchor", Name, |d, i| mscs(d, [d.calls[i].anchor?]), "The anchor MSC. Default: that of the first origin, or with none of the first cell."),
        list("relays", Name, |d, i| mscs(d, d.calls[i].relays.iter().copied()), "Relay MSCs. Every other MSC with a cell or origin in the call is one, listed or not.").or(EMPTY),
    ],
    shared: channel::OF_CALL,
};

/// `[[rule]]`.
#[rustfmt::skip]
pub const RULE: Keys = Keys {
    table: "rule",
    about: "Acts on the calls that meet all of its conditions. Where rules disagree, the later one wins.",
    entries: |d| d.rules.len(),
    own: &[
        one("name", Name, |d, i| text(&d.rules[i].name), "Shown wherever the rule acts.").required(),
        list("when.groups", GROUP, |d, i| texts(d.rules[i].when.groups.as_ref()?), "The group, without the sector digit."),
        one("when.service", SERVICE, |d, i| text(d.rules[i].when.service?), "Group call or broadcast."),
        list("when.sectors", SECTOR, |d, i| texts(d.rules[i].when.sectors.as_ref()?), "The sector of the entry that matched."),
        list("when.cells", CellId, |d, i| cells(d, d.rules[i].when.cells.as_ref()?), "The cell of origin."),
        list("when.tags", Name, |d, i| texts(d.rules[i].when.tags.as_ref()?), "A tag of the cell of origin."),
        one("when.origin", Word(&words(ORIGINS)), |d, i| chosen(&ORIGINS, &[d.rules[i].when.origin?]), "Who starts the call."),
        one("when.imsi", Word(&words(NATIONALITIES)), |d, i| chosen(&NATIONALITIES, &[d.rules[i].when.imsi?]), "Whose IMSI the caller has."),
        one("when.subscriber", Word(&words(STANDINGS)), |d, i| chosen(&STANDINGS, d.rules[i].when.subscriber.as_ref()?), "What the VLR says of the caller.").counted(Count::OneOrList),
        one("then.bar", Boolean, |d, i| text(d.rules[i].then.bar?), "Refuse the call, or with false lift an earlier rule's bar."),
        one("then.priority", Priority, |d, i| text(d.rules[i].then.priority?), "Run the call at this level."),
        list("then.add_dispatchers", Name, |d, i| dispatchers(d, &d.rules[i].then.add_dispatchers), "Call these too.").or(EMPTY),
        one("then.frmcs_group", Name, |d, i| text(d.rules[i].then.frmcs_group.as_ref()?), "Link the call to this FRMCS group."),
        one("then.admit", Boolean, |d, i| text(d.rules[i].then.admit?), "Let an emergency call through that the VLR would refuse."),
    ],
    shared: &[],
};

/// `[[waive]]`.
#[rustfmt::skip]
pub const WAIVE: Keys = Keys {
    table: "waive",
    about: "Accepts one safety finding of `erec check` or of the reload guard.",
    entries: |d| d.waivers.len(),
    own: &[
        one("code", Name, |d, i| text(&d.waivers[i].code), "The finding's code.").required(),
        one("call", Digits(1, 8), |d, i| text(d.waivers[i].call?), "The reference of the call that the finding is about."),
        one("service", SERVICE, |d, i| text(d.waivers[i].service), "That call's service. Default: vgcs.").or(VGCS),
        one("cell", CellId, |d, i| text(d.waivers[i].cell?), "The cell that the finding is about."),
        list("cells", CellId, |d, i| texts(d.waivers[i].cells.as_ref()?), "The waiver holds only while the finding concerns no cell but these."),
        one("reason", Prose, |d, i| text(&d.waivers[i].reason), "Why no train is at risk.").required(),
    ],
    shared: &[],
};

const SECTOR: Form = Whole(0, 9);
const GROUP: Form = Whole(0, 99_999_999);
const SERVICE: Form = Word(&["vgcs", "vbs"]);

const EMPTY: Get = |_, _| Some(Vec::new());
const VGCS: Get = |_, _| text(Service::Vgcs);
const CALLED: Get = |d, i| dispatchers(d, &d.calls[i].dispatchers);

pub(crate) const ORIGINS: [(&str, Origin); 2] = [
    ("subscriber", Origin::Subscriber),
    ("dispatcher", Origin::Dispatcher),
];
pub(crate) const NATIONALITIES: [(&str, Nationality); 2] = [
    ("home", Nationality::Home),
    ("roaming", Nationality::Roaming),
];
pub(crate) const STANDINGS: [(&str, Standing); 3] = [
    ("subscribed", Standing::Subscribed),
    ("not_subscribed", Standing::NotSubscribed),
    ("unknown", Standing::Unknown),
];

const fn words<T: Copy, const N: usize>(choices: [(&'static str, T); N]) -> [&'static str; N] {
    let (mut words, mut index) = ([""; N], 0);
    while index < N {
        words[index] = choices[index].0;
        index += 1;
    }
    words
}

fn chosen<T: PartialEq>(choices: &[(&str, T)], values: &[T]) -> Items {
    let choice = |value| choices.iter().find(|(_, choice)| choice == value);
    texts(values.iter().filter_map(choice).map(|(word, _)| word))
}

fn junction(lines: &[String]) -> String {
    Vec::from_iter(lines.iter().map(|line| line.replace('+', "++"))).join(" + ")
}

fn cells(d: &Datafill, indices: &[usize]) -> Items {
    texts(indices.iter().map(|&i| d.cells[i].id))
}

fn dispatchers(d: &Datafill, indices: &[usize]) -> Items {
    texts(indices.iter().map(|&i| &d.dispatchers[i].name))
}

fn mscs(d: &Datafill, indices: impl IntoIterator<Item = usize>) -> Items {
    texts(indices.into_iter().map(|i| &d.mscs[i].name))
}

/// The prefixes that an MSC has from `[network]`, if it is in that network.
fn inherited(d: &Datafill, msc: usize) -> Option<Numbering> {
    (d.mscs[msc].plmn == d.network.plmn).then_some(d.network.numbering)
}
