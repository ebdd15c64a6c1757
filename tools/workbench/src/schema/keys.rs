//! Every key of the datafill. The JSON Schema and the columns of a sheet both
//! come from here, and a test holds it to the reader.

use Form::*;

/// What a value, or each item of a list, looks like.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    /// Not blank, and without control characters.
    Name,
    /// A name or an integer.
    Label,
    /// Any text that is not blank.
    Prose,
    CellId,
    /// Digits whose leading zeros count, from so few to so many.
    Digits(u32, u32),
    /// Up to 18 digits, perhaps behind a `+`.
    Phone,
    /// A whole number, from and to.
    Whole(u32, u32),
    /// Up to this far either side of zero.
    Degrees(f64),
    Boolean,
    /// One of these, in any case.
    Word(&'static [&'static str]),
    Priority,
    /// A table from line to sector.
    SectorByLine,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Count {
    One,
    List,
    OneOrList,
}

#[derive(Debug)]
pub(crate) struct Key {
    /// With a dot if it is in an inner table.
    pub name: &'static str,
    pub form: Form,
    pub count: Count,
    pub required: bool,
    pub about: &'static str,
}

#[derive(Debug)]
pub(crate) struct Keys {
    pub table: &'static str,
    pub about: &'static str,
    pub keys: &'static [Key],
}

const fn one(name: &'static str, form: Form, about: &'static str) -> Key {
    Key {
        name,
        form,
        count: Count::One,
        required: false,
        about,
    }
}

const fn list(name: &'static str, form: Form, about: &'static str) -> Key {
    one(name, form, about).counted(Count::List)
}

impl Key {
    const fn required(mut self) -> Self {
        self.required = true;
        self
    }

    const fn counted(mut self, count: Count) -> Self {
        self.count = count;
        self
    }
}

const SECTOR: Form = Whole(0, 9);
const GROUP: Form = Whole(0, 99_999_999);
const SERVICE: Form = Word(&["vgcs", "vbs"]);

pub(crate) const TABLES: [&Keys; 7] = [&NETWORK, &MSC, &DISPATCHER, &CELL, &CALL, &RULE, &WAIVE];

#[rustfmt::skip]
const NETWORK: Keys = Keys {
    table: "network",
    about: "The datafill's own network. Exactly once in a datafill.",
    keys: &[
        one("mcc", Digits(1, 3), "Mobile country code.").required(),
        one("mnc", Digits(1, 3), "Mobile network code. Below 100 it has two digits, unless it is written with three.").required(),
        one("msc", Name, "The MSC that a register serves by default. It has this network's cells unless they name another."),
        one("international_code", Digits(3, 3), "The 3 digits after the breakout code 900."),
        one("public_prefix", Phone, "Country code and network destination code, as dialled after + or 00."),
        list("retired_cells", CellId, "Cells whose emergency calls a reload may take away."),
    ],
};

#[rustfmt::skip]
const MSC: Keys = Keys {
    table: "msc",
    about: "A switch. Once one is declared, all must be.",
    keys: &[
        one("name", Name, "Unique.").required(),
        one("address", Phone, "The E.164 number by which other MSCs reach it."),
        one("international_code", Digits(3, 3), "The 3 digits after the breakout code 900. Default: the network's."),
        one("public_prefix", Phone, "Country code and network destination code. Default: the network's."),
    ],
};

#[rustfmt::skip]
const DISPATCHER: Keys = Keys {
    table: "dispatcher",
    about: "A controller's terminal.",
    keys: &[
        one("name", Name, "Unique.").required(),
        one("number", Phone, "Unique. As the datafill's own network dials it; a leading + stands for 00.").required(),
    ],
};

#[rustfmt::skip]
const CELL: Keys = Keys {
    table: "cell",
    about: "A radio cell.",
    keys: &[
        one("id", CellId, "LAC-CI in decimal, or MCC-MNC-LAC-CI.").required(),
        one("name", Name, "What people call it."),
        one("lat", Degrees(90.0), "Latitude in degrees."),
        one("lon", Degrees(180.0), "Longitude in degrees."),
        list("lines", Label, "The railway lines that it covers."),
        list("neighbours", CellId, "Taken as written: the relation is not made symmetric."),
        list("controllers", Name, "The dispatchers in charge of its track."),
        list("tags", Name, "Names for rules to match."),
        one("bsc", Label, "Its base station controller."),
        one("msc", Name, "Its MSC. Default in the datafill's own network: that of [network]."),
        list("sectors", SECTOR, "The sectors that trains here may have active. Default: those that it is an origin for."),
        one("line_sectors", SectorByLine, "The sector that trains on each of its lines have active here."),
    ],
};

#[rustfmt::skip]
pub(crate) const CALL: Keys = Keys {
    table: "call",
    about: "One group call reference: the area followed by the group, at most 8 digits together.",
    keys: &[
        one("area", Digits(1, 7), "Leading zeros count. An emergency call has exactly 5 digits. Without it, the group is the reference."),
        one("group", GROUP, "The group ID, without a sector digit. 299 and 599 are emergency calls.").required(),
        one("sector", SECTOR, "Emergency calls only: the area's last digit. Leave it out for a plain entry."),
        one("service", SERVICE, "Group call (vgcs, the default) or broadcast (vbs)."),
        list("origins", CellId, "The cells that start this call; [] if only dispatchers do.").required(),
        list("cells", CellId, "The cells that hear it; at least one.").required(),
        list("dispatchers", Name, "Called at set-up."),
        list("may_initiate", Name, "The dispatchers that may start it. Default: dispatchers."),
        list("may_terminate", Name, "The dispatchers that may end it. Default: dispatchers."),
        one("priority", Priority, "From lowest to highest: 4, 3, 2, 1, 0, B, A. An emergency call has 0 by default and never less."),
        one("no_activity_s", Whole(1, u32::MAX), "Seconds of silence after which the MSC ends it."),
        one("anchor", Name, "The anchor MSC. Default: that of the first origin, or with none of the first cell."),
        list("relays", Name, "Relay MSCs. Every other MSC with a cell or origin in the call is one, listed or not."),
    ],
};

#[rustfmt::skip]
const RULE: Keys = Keys {
    table: "rule",
    about: "Acts on the calls that meet all of its conditions. Where rules disagree, the later one wins.",
    keys: &[
        one("name", Name, "Shown wherever the rule acts.").required(),
        list("when.groups", GROUP, "The group, without the sector digit."),
        one("when.service", SERVICE, "Group call or broadcast."),
        list("when.sectors", SECTOR, "The sector of the entry that matched."),
        list("when.cells", CellId, "The cell of origin."),
        list("when.tags", Name, "A tag of the cell of origin."),
        one("when.origin", Word(&["subscriber", "dispatcher"]), "Who starts the call."),
        one("when.imsi", Word(&["home", "roaming"]), "Whose IMSI the caller has."),
        one("when.subscriber", Word(&["subscribed", "not_subscribed", "unknown"]), "What the VLR says of the caller.").counted(Count::OneOrList),
        one("then.bar", Boolean, "Refuse the call, or with false lift an earlier rule's bar."),
        one("then.priority", Priority, "Run the call at this level."),
        list("then.add_dispatchers", Name, "Call these too."),
        one("then.frmcs_group", Name, "Link the call to this FRMCS group."),
        one("then.admit", Boolean, "Let an emergency call through that the VLR would refuse."),
    ],
};

#[rustfmt::skip]
const WAIVE: Keys = Keys {
    table: "waive",
    about: "Accepts one safety finding of `erec check` or of the reload guard.",
    keys: &[
        one("code", Name, "The finding's code.").required(),
        one("call", Digits(1, 8), "The reference of the call that the finding is about."),
        one("service", SERVICE, "That call's service. Default: vgcs."),
        one("cell", CellId, "The cell that the finding is about."),
        list("cells", CellId, "The waiver holds only while the finding concerns no cell but these."),
        one("reason", Prose, "Why no train is at risk.").required(),
    ],
};
