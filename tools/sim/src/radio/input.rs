//! What happens to a radio.

use erec::{CallReference, Plmn, Sector};
use erec_node::codec::{FunctionalNumber, SectorList};

use super::Cell;

/// Something that the driver, the track or the network does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input<'a> {
    /// Only time has passed. Due at [`Radio::deadline`](super::Radio::deadline).
    Tick,
    /// The radio is switched on, and camps at once if a cell is in reach.
    PowerOn,
    /// The radio is switched off.
    PowerOff,
    /// The cells in reach are now these: the best of each network, and none without coverage.
    /// The radio chooses among them, and reports [`Action::Camped`](super::Action::Camped).
    Reach(&'a [Cell]),
    /// The radio switching point of a border: a sign or a balise names the next network.
    SelectNetwork(Plmn),
    /// The driver registers a number, which may be a dummy.
    Register(FunctionalNumber),
    /// The driver deregisters a number.
    Deregister(FunctionalNumber),
    /// The driver turns shunting mode on or off: it dials and hears 599 in place of 299.
    Shunting(bool),
    /// The driver starts an emergency call.
    RedButton,
    /// The driver ends an emergency call of their own, or ends or leaves an ordinary call.
    HangUp,
    /// The driver presses or releases the button to talk in a group call.
    Talk(bool),
    /// A call that is no emergency call begins. `HangUp` ends it.
    Ordinary(OrdinaryCall),
    /// The driver enters a sector, or 0 for none.
    Hmi(Sector),
    /// A balise gives sectors.
    Balise(SectorList),
    /// A layer 3 message from the network: CONNECT, TERMINATION or TERMINATION REJECT,
    /// a USSD answer or notify, or the RELEASE COMPLETE that answers a confirmation.
    Message(&'a [u8]),
    /// A cell broadcast page.
    Broadcast(&'a [u8]),
    /// An emergency call is notified in the radio's cell. Repeats do no harm.
    Notified(CallReference),
    /// The network says that the radio is the originator of the call that it has joined, as
    /// SET PARAMETER does (TS 44.068). A notification cannot: the next call has the same reference.
    Originator(CallReference),
    /// An emergency call has ended.
    Ended(CallReference),
    /// All the emergency calls that run in the radio's cell, as the notification channel
    /// lists them. Due after each `Camped`: it brings late entry, and leaving the area.
    Ongoing(&'a [CallReference]),
}

/// A call below priority 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrdinaryCall {
    /// A point-to-point call.
    PointToPoint,
    /// A group or broadcast call, as a listener.
    Listener,
    /// A group or broadcast call, as the talker.
    Talker,
}
