//! A datafill together with the tables that a register makes of it.

use erec::{
    Gcr, LoadError, Service,
    unstable::{
        Answer, Site, Tables,
        datafill::{CellIndex, Datafill, Nationality, Standing},
        tables_of,
    },
};

/// All that rules can tell apart among mobiles. A mobile that is known only by
/// its TMSI has no nationality.
pub type Caller = (Standing, Option<Nationality>);

/// The callers whom the VLR lets through; the usual one is first.
pub const SUBSCRIBED: [Caller; 3] = [
    (Standing::Subscribed, Some(Nationality::Home)),
    (Standing::Subscribed, Some(Nationality::Roaming)),
    (Standing::Subscribed, None),
];

/// A datafill as a register serves it. Tools ask this who hears a call, so that
/// the fallback and the rules are worked out in one place only.
pub struct Compiled<'a> {
    /// The model.
    pub datafill: &'a Datafill,
    /// The MSC that is served.
    pub site: Site<'a>,
    /// The tables.
    pub tables: Tables,
}

impl<'a> Compiled<'a> {
    /// Compiles for the MSC called `msc`, or for the datafill's default one.
    ///
    /// # Errors
    /// A register would refuse to open it.
    pub fn new(datafill: &'a Datafill, msc: Option<&str>) -> Result<Self, LoadError> {
        let site = Site::new(datafill, msc)?;
        Ok(Self {
            datafill,
            tables: Tables::compile(&site)?,
            site,
        })
    }

    /// Shares the tables of `register`, which must have been opened on `datafill` for `msc`.
    ///
    /// # Errors
    /// The datafill has no such MSC.
    pub fn in_service(
        datafill: &'a Datafill,
        msc: Option<&str>,
        register: &Gcr,
    ) -> Result<Self, LoadError> {
        Ok(Self {
            datafill,
            site: Site::new(datafill, msc)?,
            tables: tables_of(register),
        })
    }

    /// What `caller` gets on dialling a number in `cell`.
    pub fn answer(
        &self,
        cell: CellIndex,
        number: (Service, u32),
        caller: Caller,
    ) -> Option<Answer<'_>> {
        self.tables.answer(self.site.cell_id(cell), number, caller)
    }
}
