//! The express lane: the usual emergency call, accepted in straight-line code.
//!
//! It knows one message and one outcome. It declines everything else, and the
//! general path of `lookup` then starts afresh, so no refusal is decided here.

use super::{Caller, Decision, Operation, Outcome};
use crate::{CellId, Vlr, reload::Published, wire::UsualSetup};

impl<'a> Decision<'a> {
    /// What [`look_up`](Self::look_up) would decide, or `None`.
    #[inline(always)]
    pub(super) fn express(
        operation: Operation,
        (published, vlr): (&'a Published, &Vlr),
        cell: CellId,
        layer3: &[u8],
    ) -> Option<Self> {
        // The row first: it comes from memory while the message is read.
        let tables = &*published.tables;
        let cell = cell.seen_from(tables.home().plmn);
        let row = tables.row(cell)?;
        let setup = UsualSetup::read(layer3)?;
        let imsi = vlr.emergency_caller(setup.tmsi, setup.number)?;
        let slot = tables.find_usual(row, setup.number, imsi)?;
        Some(Self {
            outcome: Outcome::Accepted,
            area: Some(&slot.area),
            reference: Some(slot.reference),
            priority: slot.priority,
            matched: Some(slot.matched),
            cell,
            party: Caller::Imsi(imsi).into(),
            functional_number: setup.functional_number,
            group: Some(setup.number.group()),
            digit: setup.number.digit,
            transaction: Some(setup.transaction),
            talker: Some(setup.talker),
            ..Self::new(operation, published.generation)
        })
    }
}
