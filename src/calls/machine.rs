//! Call control: what each event does to a reference in each state (TS 43.068 §11.6).
//!
//! This table is the only place that says so. `lease` carries it out.

/// What a reference is taken for (TS 43.068 §11.6).
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Phase {
    /// A relay holds the initial talker until the anchor prepares the call.
    InitialTalker = 1,
    /// The call is on-going.
    Ongoing = 2,
}

/// A reference at one moment. Expiry is no event that anybody sends: time alone turns `Held`
/// into `Lapsed`, and the claim ends when the next call takes its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Free,
    Held(Phase),
    /// Never released, and its lease has run out.
    Lapsed(Phase),
    /// Its lease has longer to run than any that is granted: the host's clock has stepped back.
    Ahead(Phase),
}

/// What can happen to a reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// A caller is accepted: at the anchor for an on-going call, at a relay as initial talker.
    Setup(Phase),
    /// The anchor prepares the call, and this relay has an entry for it.
    Prepare,
    /// The same where a reload has taken the entry away.
    PrepareUnlisted,
    /// Takeover: another register exported a call with this serial.
    Import(Phase, u32),
    /// The host says that this call still runs, or imports it again.
    Refresh(u32),
    /// The host says who started this call.
    Name(u32),
    /// An entitled caller terminates this call, or the host releases it.
    End(u32),
    /// A reload finds that no tables have the reference any longer.
    Unlist,
}

/// What an event does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    /// Nothing, and the answer is no.
    Refuse,
    /// Nothing, and the answer is yes.
    Keep,
    /// A new call takes the reference.
    Start(Phase),
    /// The call is on-going, under a new name. Its originator and its area stay.
    Promote,
    /// The same, with the area of today's entry.
    Restart,
    /// The lease starts again.
    Renew,
    /// The originator is written anew.
    Rename,
    /// The reference is free.
    End,
    /// The claim's place may go to another reference.
    Forget,
}

impl Event {
    /// The serial of the call that the event is for. To such an event, a reference that another
    /// call holds is `Free`.
    #[inline(always)]
    pub(crate) fn call(self) -> Option<u32> {
        match self {
            Self::Refresh(serial) | Self::Name(serial) | Self::End(serial) => Some(serial),
            _ => None,
        }
    }

    #[inline(always)]
    #[rustfmt::skip]
    pub(crate) fn action(self, status: Status) -> Action {
        use {Action::*, Phase::*, Status::*};
        match (self, status) {
            // A clock that steps back must not block an emergency call until it has caught up.
            (Self::Setup(phase), Free | Lapsed(_) | Ahead(_))        => Start(phase),
            (Self::Setup(_), Held(_))                                => Refuse,

            // A Prepare may be repeated, or follow a lost release. The anchor knows best.
            (Self::Prepare, Free | Lapsed(_) | Ahead(_))             => Start(Ongoing),
            (Self::Prepare, Held(InitialTalker))                     => Promote,
            (Self::Prepare, Held(Ongoing))                           => Restart,
            (Self::PrepareUnlisted, Free | Lapsed(_) | Ahead(_))     => Refuse,
            (Self::PrepareUnlisted, Held(InitialTalker))             => Promote,
            (Self::PrepareUnlisted, Held(Ongoing))                   => Restart,

            // An import never displaces a call that may be running.
            (Self::Import(phase, _), Free | Lapsed(_))               => Start(phase),
            (Self::Import(..), Held(_) | Ahead(_))                   => Refuse,

            // Timer T3 is not renewed: a lost set-up would block the area for good.
            (Self::Refresh(_), Held(InitialTalker))                  => Keep,
            (Self::Refresh(_), Lapsed(InitialTalker) | Ahead(InitialTalker) | Free) => Refuse,
            (Self::Refresh(_), Held(Ongoing) | Lapsed(Ongoing) | Ahead(Ongoing))    => Renew,

            (Self::Name(_), Free)                                    => Refuse,
            (Self::Name(_), Held(_) | Lapsed(_) | Ahead(_))          => Rename,

            (Self::End(_), Free)                                     => Refuse,
            (Self::End(_), Held(_) | Lapsed(_) | Ahead(_))           => End,

            // A reload ends no call, and a refresh may yet revive one that has lapsed.
            (Self::Unlist, Free)                                     => Forget,
            (Self::Unlist, Held(_) | Lapsed(_) | Ahead(_))           => Keep,
        }
    }
}
