//! Whether the network's answer bears out the datafill's.

use erec::{
    Decision, Identity, Outcome, Reason,
    wire::{CallField, Cause, Message},
};

use super::exchange::Exchange;
use crate::event::Reply;

/// What one exchange shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Both connect the same call, or both refuse.
    Agree,
    /// With this datafill, the call would have gone otherwise.
    Disagree,
    /// The network's answer does not show what its register decided, or a lost message could
    /// change the verdict.
    Inconclusive,
    /// The capture has no answer.
    Unanswered,
    /// The capture has no cell, so the datafill cannot be asked.
    NoCell,
}

impl Verdict {
    /// Each, at the index of its discriminant.
    pub const ALL: [Self; 5] = [
        Self::Agree,
        Self::Disagree,
        Self::Inconclusive,
        Self::Unanswered,
        Self::NoCell,
    ];

    /// A stable name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Agree => "agree",
            Self::Disagree => "disagree",
            Self::Inconclusive => "inconclusive",
            Self::Unanswered => "unanswered",
            Self::NoCell => "no_cell",
        }
    }
}

/// A verdict and its grounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comparison {
    /// The verdict.
    pub verdict: Verdict,
    /// A stable name for the grounds, and a sentence, unless they are plain.
    pub why: Option<(&'static str, &'static str)>,
}

/// What a decision made of its caller.
#[derive(Clone, Copy, Debug, Default)]
pub struct Basis {
    /// It looked at the caller's subscription.
    pub vlr_checked: bool,
    /// The datafill has a rule that asks whose IMSI it is.
    pub imsi_rules: bool,
}

/// Sets the network's answer beside `decision`, which is `None` for want of a cell.
pub fn compare(exchange: &Exchange, decision: Option<&Decision<'_>>, basis: Basis) -> Comparison {
    let Some(decision) = decision else {
        return Verdict::NoCell.plainly();
    };
    let seen = match exchange.reply {
        None => return Verdict::Unanswered.plainly(),
        Some((_, Reply::Connect(call))) => connected(exchange, decision, call),
        Some((_, Reply::Termination(cause))) => terminated(decision, cause, basis.vlr_checked),
    };
    match seen.verdict {
        Verdict::Agree | Verdict::Disagree => doubted(exchange, decision, basis).unwrap_or(seen),
        _ => seen,
    }
}

/// Why a lost message could change the verdict, if it could.
fn doubted(exchange: &Exchange, decision: &Decision<'_>, basis: Basis) -> Option<Comparison> {
    let doubts = exchange.setup.doubts;
    // A malformed set-up is refused from any cell and any caller.
    let was_read = decision.outcome() != Outcome::Refused(Reason::Malformed);
    let lacks_imsi = !matches!(exchange.setup.caller, Some(Identity::Imsi(_)));
    let (name, text) = if doubts.answer {
        ("lost_answer", "the first answer may have been lost")
    } else if doubts.cell && was_read {
        ("lost_cell", "a lost message may have named another cell")
    } else if doubts.caller && was_read && lacks_imsi && (basis.vlr_checked || basis.imsi_rules) {
        (
            "lost_caller",
            "a lost message may have named the caller's IMSI",
        )
    } else {
        return None;
    };
    Some(Verdict::Inconclusive.because(name, text))
}

fn connected(exchange: &Exchange, decision: &Decision<'_>, call: CallField) -> Comparison {
    let (Outcome::Accepted, Some(area)) = (decision.outcome(), decision.area()) else {
        return Verdict::Disagree.because("outcome", "only the network connects the call");
    };
    if call.value != area.reference().value() {
        let setup = Message::decode_tolerantly(&exchange.setup.message).ok();
        let dialled = setup.and_then(|(message, _)| message.body.call());
        // OsmoMSC does this.
        if dialled.is_some_and(|dialled| dialled.value == call.value) {
            let text = "the network repeats the digits dialled, and names no area";
            return Verdict::Inconclusive.because("echo", text);
        }
        return Verdict::Disagree.because("reference", "the references differ");
    }
    match call.priority.zip(area.priority()) {
        Some((theirs, ours)) if theirs != ours => {
            Verdict::Disagree.because("priority", "the priorities differ")
        }
        _ => Verdict::Agree.plainly(),
    }
}

/// The causes are those of TS 44.068 §9.4.3.
fn terminated(decision: &Decision<'_>, cause: Cause, vlr_checked: bool) -> Comparison {
    let accepted = decision.outcome() == Outcome::Accepted;
    match cause {
        // The network found an entry and would have connected the call, but does
        // not say which. Nor need the capture hold that call's start.
        Cause::BUSY if accepted => Verdict::Inconclusive.because(
            "ongoing",
            "the network has the call on-going, and names no area",
        ),
        Cause::BUSY => Verdict::Disagree.because("outcome", "the network has the call on-going"),
        // An illegal mobile, a lost link, normal clearing, failure, congestion, a retry.
        Cause(3 | 5 | 6 | 10 | 16 | 17 | 22 | 34 | 48..=63) => {
            Verdict::Inconclusive.because("not_register", "the cause need not be a register's")
        }
        Cause::NOT_SUBSCRIBED if accepted && !vlr_checked => Verdict::Inconclusive.because(
            "vlr_skipped",
            "the caller's subscription is not checked here",
        ),
        _ if accepted => Verdict::Disagree.because("outcome", "only the datafill accepts the call"),
        // Which cause a refusal has differs from switch to switch.
        _ if decision.cause() != Some(cause) => {
            Verdict::Agree.because("cause", "both refuse, with different causes")
        }
        _ => Verdict::Agree.plainly(),
    }
}

impl Verdict {
    fn plainly(self) -> Comparison {
        Comparison {
            verdict: self,
            why: None,
        }
    }

    fn because(self, name: &'static str, text: &'static str) -> Comparison {
        Comparison {
            verdict: self,
            why: Some((name, text)),
        }
    }
}
