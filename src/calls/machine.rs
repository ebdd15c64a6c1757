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
    /// Held for a call that was imported, and that the host has not yet continued.
    Adopted(Phase),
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
    /// The host says that this call still runs.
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

impl Status {
    /// Whether a call holds the reference, within its lease.
    #[inline(always)]
    pub(crate) fn is_running(self) -> bool {
        matches!(self, Self::Held(_) | Self::Adopted(_))
    }
}

impl Action {
    /// Whether it writes a call's details, which only one thread at a time can.
    #[inline(always)]
    pub(crate) fn writes(self) -> bool {
        matches!(self, Self::Start(_) | Self::Restart | Self::Rename)
    }
}

impl Event {
    /// What an event does in place of an action that writes, while another thread is writing.
    pub(crate) fn action_meanwhile(self) -> Action {
        match self {
            // The anchor's word cannot wait: the call that is being written becomes its call.
            Self::Prepare | Self::PrepareUnlisted => Action::Promote,
            _ => Action::Refuse,
        }
    }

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
            (Self::Setup(phase), Free | Lapsed(_) | Ahead(_))                     => Start(phase),
            (Self::Setup(_), Held(_) | Adopted(_))                                => Refuse,

            // A Prepare may be repeated, or follow a lost release. The anchor knows best.
            (Self::Prepare, Free | Lapsed(_) | Ahead(_))                          => Start(Ongoing),
            (Self::PrepareUnlisted, Free | Lapsed(_) | Ahead(_))                  => Refuse,
            (Self::Prepare | Self::PrepareUnlisted, Held(phase) | Adopted(phase)) => match phase {
                InitialTalker                                                     => Promote,
                Ongoing                                                           => Restart,
            },

            // An import never displaces a call that may be running here.
            (Self::Import(phase, _), Free | Lapsed(_) | Adopted(_))               => Start(phase),
            (Self::Import(..), Held(_) | Ahead(_))                                => Refuse,

            // Timer T3 is not renewed: a lost set-up would block the area for good.
            (Self::Refresh(_), Free)                                              => Refuse,
            (Self::Refresh(_), Held(InitialTalker) | Adopted(InitialTalker))      => Keep,
            (Self::Refresh(_), Lapsed(InitialTalker) | Ahead(InitialTalker))      => Refuse,
            (Self::Refresh(_), Held(Ongoing) | Adopted(Ongoing))                  => Renew,
            (Self::Refresh(_), Lapsed(Ongoing) | Ahead(Ongoing))                  => Renew,

            (Self::Name(_), Free)                                                 => Refuse,
            (Self::Name(_), Held(_) | Adopted(_) | Lapsed(_) | Ahead(_))          => Rename,

            (Self::End(_), Free)                                                  => Refuse,
            (Self::End(_), Held(_) | Adopted(_) | Lapsed(_) | Ahead(_))           => End,

            // A reload ends no call, and a refresh may yet revive one that has lapsed.
            (Self::Unlist, Free)                                                  => Forget,
            (Self::Unlist, Held(_) | Adopted(_) | Lapsed(_) | Ahead(_))           => Keep,
        }
    }
}
