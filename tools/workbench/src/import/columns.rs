//! The columns that a sheet of calls may have.

/// The columns of O-3151 table 2, in its order and words.
pub(crate) const TABLE_2: [(&str, &str); 7] = [
    ("origins", "REC/eREC cell of origin"),
    ("sector", "eREC Sector Identity"),
    ("area", "Corresponding Group Call Area ID"),
    ("group", "Group ID"),
    (REFERENCE, "Group Call Reference"),
    ("cells", "Cell list of the Group Call Area"),
    ("dispatchers", "Other attributes"),
];

/// Columns that are no key of the datafill.
pub(crate) const REFERENCE: &str = "reference";

pub(super) const LAC: &str = "lac";

pub(super) const COMMENT: &str = "comment";
