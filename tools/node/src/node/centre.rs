//! The acknowledgement centre (O-3151 §9.2, SRS §13.5).

use std::{cmp::Reverse, time::Duration};

use erec::wire::Fault;

use super::Step;
use crate::{
    ConfirmedCall, MAX_LISTED, Receipt, ReceiptFilter, Reply, Report, Stored, Time,
    codec::{Acknowledgement, Confirmation, Malformed, Msisdn, Role},
};

/// FRS §13.4.4: how long a mobile keeps trying.
const RETRY_PERIOD: Duration = Duration::from_secs(300);
/// The most that a user-user element holds: its length is one octet.
const MAX_OCTETS: usize = 255;
const TOO_LONG: Malformed = Malformed {
    fault: Fault::OutOfRange,
    element: "length of the user-user element",
    offset: MAX_OCTETS,
};

impl Report {
    fn of(receipt: Receipt) -> Result<Self, Receipt> {
        match Confirmation::decode(&receipt.octets) {
            Ok(confirmation) => Ok(Self {
                receipt,
                confirmation,
            }),
            Err(_) => Err(receipt),
        }
    }

    /// When the mobile entered the call, or declined it.
    pub fn start(&self) -> Time {
        self.end().minus(tenths(self.confirmation.duration))
    }

    /// When the call ended for the mobile.
    pub fn end(&self) -> Time {
        (self.receipt.received).minus(tenths(self.confirmation.since_end))
    }

    /// Whether both report one call from one mobile. T_REL grows from attempt
    /// to attempt, unless the mobile sends the same octets again.
    fn repeats(&self, earlier: &Self, tolerance: Duration) -> bool {
        let (new, old) = (&self.confirmation, &earlier.confirmation);
        let apart = Duration::from_millis(self.end().0.abs_diff(earlier.end().0));
        let verbatim = new.since_end == old.since_end
            && self.receipt.received.since(earlier.receipt.received) <= RETRY_PERIOD;
        (new.role, new.duration, new.cause) == (old.role, old.duration, old.cause)
            && (apart <= tolerance || verbatim)
    }
}

fn tenths(count: u32) -> Duration {
    Duration::from_millis(100) * count
}

impl Step<'_> {
    /// A confirmation is evidence for an inquiry, so one that cannot be read is kept too.
    pub(super) fn confirm(&mut self, from: Msisdn, octets: &[u8]) -> Stored<Reply> {
        let (repeat, fault) = match octets.len() {
            ..=MAX_OCTETS => {
                let read = Confirmation::decode(octets);
                (self.file(from, octets, read.as_ref().ok())?, read.err())
            }
            _ => (false, Some(TOO_LONG)),
        };
        Ok(Reply::Confirmation {
            // The same octets would fail again.
            answer: fault.map_or(Acknowledgement::ACK, |_| Acknowledgement::NACK_2),
            repeat,
            fault,
        })
    }

    /// Stores a confirmation unless it is a repeat, and says whether it is one.
    fn file(&mut self, from: Msisdn, octets: &[u8], read: Option<&Confirmation>) -> Stored<bool> {
        let config = &self.node.config.confirmations;
        let receipt = Receipt {
            from,
            received: self.now,
            expires: self.now.plus(config.keep),
            reference: read.map_or(0, |it| it.reference.value()),
            octets: octets.into(),
        };
        let report = Report::of(receipt.clone()).ok();
        let end = report.as_ref().map_or(self.now, Report::end);
        let earlier = self.records.receipts(&ReceiptFilter {
            reference: read.map(|it| it.reference),
            from: Some(from),
            since: end.minus(config.tolerance + RETRY_PERIOD),
            ..ReceiptFilter::default()
        })?;
        let repeat = earlier.into_iter().any(|earlier| match &report {
            Some(new) => Report::of(earlier).is_ok_and(|old| new.repeats(&old, config.tolerance)),
            None => earlier.octets == octets,
        });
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
        let (mut reports, mut unreadable) = (Vec::new(), Vec::new());
        for receipt in receipts {
            match Report::of(receipt) {
                Ok(report) => reports.push(report),
                Err(receipt) => unreadable.push(receipt),
            }
        }
        let calls = group(reports, self.node.config.confirmations.tolerance);
        Ok(Reply::Calls {
            calls,
            unreadable,
            truncated,
        })
    }
}

/// A reference is used again and again, and nothing in a confirmation names the
/// occasion. Those with one reference whose times overlap are of one call.
fn group(mut reports: Vec<Report>, tolerance: Duration) -> Vec<ConfirmedCall> {
    reports.sort_by_key(|it| {
        (
            it.confirmation.reference.value(),
            it.start(),
            it.receipt.from,
        )
    });
    let mut calls: Vec<ConfirmedCall> = Vec::new();
    for report in reports {
        let reference = report.confirmation.reference;
        let call = calls.pop_if(|call| {
            call.reference.value() == reference.value()
                && report.start() <= call.end.plus(tolerance)
        });
        let mut call = call.unwrap_or_else(|| ConfirmedCall {
            reference,
            start: report.start(),
            end: report.end(),
            started: Vec::new(),
            joined: Vec::new(),
            declined: Vec::new(),
        });
        call.end = call.end.max(report.end());
        match report.confirmation.role {
            Role::Originator => call.started.push(report),
            Role::Receiver if report.confirmation.declined() => call.declined.push(report),
            Role::Receiver => call.joined.push(report),
        }
        calls.push(call);
    }
    calls.sort_by_key(|call| Reverse(call.start));
    calls
}
