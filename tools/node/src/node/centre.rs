//! The acknowledgement centre (O-3151 §9.2, SRS §13.5).

use std::{cmp::Reverse, time::Duration};

use erec::{CallReference, wire::Fault};

use super::Step;
use crate::{
    MAX_LISTED, Receipt, ReceiptFilter, Reply, Stored, Time,
    codec::{Acknowledgement, Confirmation, Malformed, Msisdn, Role},
};

/// FRS §13.4.4: how long a mobile keeps trying.
const RETRY_PERIOD: Duration = Duration::from_secs(300);
/// The most that a user-user element holds: its length is one octet.
const MAX_OCTETS: usize = 255;

/// One call, as the mobiles that confirmed it saw it. Each list is in the order of entry.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConfirmedCall {
    /// The reference, whose area ends in the sector.
    pub reference: CallReference,
    /// The earliest time in a confirmation.
    pub start: Time,
    /// The latest.
    pub end: Time,
    /// Who started it. Empty if a dispatcher did, or that confirmation is missing.
    pub started: Vec<Receipt>,
    /// Who joined.
    pub joined: Vec<Receipt>,
    /// Who was notified and stayed out.
    pub declined: Vec<Receipt>,
}

impl Receipt {
    /// When the mobile entered the call, or declined it.
    pub fn start(&self) -> Time {
        self.end().minus(tenths(self.confirmation.duration))
    }

    /// When the call ended for the mobile.
    pub fn end(&self) -> Time {
        self.received.minus(tenths(self.confirmation.since_end))
    }

    /// Whether both report one call from one mobile. T_REL grows from attempt
    /// to attempt, unless the mobile sends the same octets again.
    fn repeats(&self, earlier: &Self, tolerance: Duration) -> bool {
        let (new, old) = (&self.confirmation, &earlier.confirmation);
        let apart = Duration::from_millis(self.end().0.abs_diff(earlier.end().0));
        let verbatim =
            new.since_end == old.since_end && self.received.since(earlier.received) <= RETRY_PERIOD;
        (new.role, new.duration, new.cause) == (old.role, old.duration, old.cause)
            && (apart <= tolerance || verbatim)
    }
}

fn tenths(count: u32) -> Duration {
    Duration::from_millis(100) * count
}

fn decode(octets: &[u8]) -> Result<Confirmation, Malformed> {
    if octets.len() > MAX_OCTETS {
        return Err(Malformed {
            fault: Fault::OutOfRange,
            element: "length of the user-user element",
            offset: MAX_OCTETS,
        });
    }
    Confirmation::decode(octets)
}

impl Step<'_> {
    pub(super) fn confirm(&mut self, from: Msisdn, octets: &[u8]) -> Stored<Reply> {
        let (answer, repeat, fault) = match decode(octets) {
            Ok(confirmation) => (Acknowledgement::ACK, self.file(from, confirmation)?, None),
            // The same octets would fail again.
            Err(fault) => (Acknowledgement::NACK_2, false, Some(fault)),
        };
        Ok(Reply::Confirmation {
            answer,
            repeat,
            fault,
        })
    }

    /// Stores a confirmation unless it is a repeat, and says whether it is one.
    fn file(&mut self, from: Msisdn, confirmation: Confirmation) -> Stored<bool> {
        let config = &self.node.config.confirmations;
        let receipt = Receipt {
            from,
            received: self.now,
            expires: self.now.plus(config.keep),
            confirmation,
        };
        let earlier = self.records.receipts(&ReceiptFilter {
            reference: Some(receipt.confirmation.reference),
            from: Some(from),
            since: receipt.end().minus(config.tolerance + RETRY_PERIOD),
            ..ReceiptFilter::default()
        })?;
        let repeat = (earlier.iter()).any(|earlier| receipt.repeats(earlier, config.tolerance));
        if !repeat {
            self.records.add_receipt(&receipt, config.keep_at_most)?;
        }
        Ok(repeat)
    }

    pub(super) fn calls(&mut self, filter: ReceiptFilter) -> Stored<Reply> {
        let limit = filter.limit.min(MAX_LISTED);
        let mut receipts = self.records.receipts(&ReceiptFilter {
            limit: limit + 1,
            ..filter
        })?;
        let truncated = receipts.len() > limit;
        receipts.truncate(limit);
        let calls = group(receipts, self.node.config.confirmations.tolerance);
        Ok(Reply::Calls { calls, truncated })
    }
}

/// A reference is used again and again, and nothing in a confirmation names the
/// occasion. Those with one reference whose times overlap are of one call.
fn group(mut receipts: Vec<Receipt>, tolerance: Duration) -> Vec<ConfirmedCall> {
    receipts.sort_by_key(|it| (it.confirmation.reference.value(), it.start(), it.from));
    let mut calls: Vec<ConfirmedCall> = Vec::new();
    for receipt in receipts {
        let reference = receipt.confirmation.reference;
        let call = calls.pop_if(|call| {
            call.reference.value() == reference.value()
                && receipt.start() <= call.end.plus(tolerance)
        });
        let mut call = call.unwrap_or_else(|| ConfirmedCall {
            reference,
            start: receipt.start(),
            end: receipt.end(),
            started: Vec::new(),
            joined: Vec::new(),
            declined: Vec::new(),
        });
        call.end = call.end.max(receipt.end());
        match receipt.confirmation.role {
            Role::Originator => call.started.push(receipt),
            Role::Receiver if receipt.confirmation.declined() => call.declined.push(receipt),
            Role::Receiver => call.joined.push(receipt),
        }
        calls.push(call);
    }
    calls.sort_by_key(|call| Reverse(call.start));
    calls
}
