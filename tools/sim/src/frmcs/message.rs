//! What the gateway hears and asks for. Both systems use the same words.

use std::fmt;

use erec::{Area, CallReference};

/// Where an emergency is spoken of.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Channel {
    /// A GSM-R group call reference.
    Gsmr(CallReference),
    /// An FRMCS group.
    Frmcs(String),
}

impl Channel {
    /// The FRMCS group to which a rule links an emergency call. No other kind of call crosses.
    pub fn linked_to(area: &Area) -> Option<Self> {
        let group = area.frmcs_group()?;
        let emergency = area.group().is_emergency(area.service());
        emergency.then(|| Self::Frmcs(group.to_owned()))
    }
}

impl fmt::Display for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Gsmr(reference) => reference.fmt(f),
            Self::Frmcs(group) => group.fmt(f),
        }
    }
}

/// One GSM-R call, or one FRMCS voice communication.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Leg {
    /// Its channel, which carries one leg at a time.
    pub channel: Channel,
    /// Greater than that of every earlier leg on the channel. The time of set-up will do.
    pub serial: u64,
}

/// Who raised an alarm.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Initiator {
    /// A driver or a controller, by the identity to show on the other system.
    User(String),
    /// The gateway itself. In GSM-R, the caller is the gateway's dispatcher number.
    Gateway,
}

/// A GSM-R emergency call or an FRMCS alert that concerns the other system too.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alarm {
    /// The call, or the voice communication that goes with the alert.
    pub leg: Leg,
    /// Tells apart the alerts that share a voice communication. 0 for a call.
    pub number: u64,
    /// Who raised it.
    pub initiator: Initiator,
    /// Where the other system should hear it.
    pub far: Channel,
}

/// A report from either system. Reports may come late, twice or out of order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Input {
    /// An alarm was raised.
    Raised(Alarm),
    /// The answer to [`Action::Connect`].
    Connected {
        /// The alarm's leg.
        near: Leg,
        /// The leg that now carries it on the other system.
        far: Leg,
        /// Whether the gateway set up `far`, and did not join a user's.
        started: bool,
    },
    /// The other system refuses [`Action::Connect`].
    Refused(Alarm),
    /// A call or a voice communication ended, whoever ended it.
    Ended(Leg),
    /// The alerts of this voice communication ended, and it goes on.
    AlertEnded(Leg),
}

/// What the gateway's host must do. Doing it twice must do no harm.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Start or join a leg on `far`, in the initiator's name. In FRMCS, raise an
    /// alert with voice communication. In GSM-R, dial the call as a dispatcher.
    Connect(Alarm),
    /// End this leg, and no later one on its channel. In FRMCS, end its alerts too.
    End(Leg),
    /// Tell the operator that this alarm has not reached the other system.
    NotConnected(Alarm),
    /// Tell the operator that this leg may still be on.
    NotEnded(Leg),
}
