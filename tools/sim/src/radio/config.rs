//! What is fixed about a radio, and how a scenario finds it.

use std::time::Duration;

use erec::{CellId, Plmn, Tmsi};
use erec_node::codec::{FunctionalNumber, InternationalCode, Msisdn, SectorList, Settings};

/// A GSM-R network, as a radio knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Network {
    /// MCC and MNC.
    pub plmn: Plmn,
    /// How its functional numbers start.
    pub international_code: InternationalCode,
}

impl From<&erec_node::Network> for Network {
    fn from(network: &erec_node::Network) -> Self {
        Self {
            plmn: network.plmn,
            international_code: network.international_code,
        }
    }
}

/// A cell that a radio can receive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    /// Whose it is.
    pub network: Network,
    /// The cell, as that network names it.
    pub id: CellId,
}

/// A radio's equipment and timers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Config {
    /// What it calls itself in IMMEDIATE SETUP 2.
    pub tmsi: Tmsi,
    /// Its own number, by which it knows itself in the answer to an interrogation.
    pub msisdn: Option<Msisdn>,
    /// Whether it knows eREC. A legacy REC mobile does not, and never leaves REC Mode.
    pub erec: bool,
    /// Whether its module can dial a sector: the answer to `AT+CGIPC?` (O-3151 §7.3 b).
    /// If not, the radio works as a legacy one.
    pub module_prefixes: bool,
    /// Whether it has a balise reader, which is optional (O-3151 table 1).
    pub balise_reader: bool,
    /// Whether it registers a train's function codes in one request at a border.
    pub bulk: bool,
    /// Whether the networks hand calls over to each other (O-8300 §6).
    pub handover: bool,
    /// Whether the driver selects another network as soon as the radio's own is out of
    /// reach. The radio never does so by itself (O-8300 §2.4.1).
    pub driver_selects: bool,
    /// Whether it reports the AT lines between its application and its module.
    pub trace_at: bool,
    /// Seeds the random wait before a confirmation.
    pub seed: u64,
    /// The silent period of a network reselection (O-8300 §2.2).
    pub reselection: Duration,
    /// How many attempts to attach fail at each change of networks (O-8300 §2.4.2 step 4 c).
    pub failed_attaches: u8,
    /// How long it waits for a USSD answer (O-3152 table 11).
    pub ussd_timeout: Duration,
    /// How often it repeats an unanswered USSD request (O-3152 table 11).
    pub ussd_retries: u8,
    /// The longest random wait before a confirmation (EIRENE SRS §13.5.4).
    pub confirmation_wait: Duration,
    /// How often it tries to deliver a confirmation.
    pub confirmation_attempts: u8,
}

impl Config {
    /// An eREC cab radio with the timers that the standards give.
    pub fn new(tmsi: Tmsi) -> Self {
        Self {
            tmsi,
            msisdn: None,
            erec: true,
            module_prefixes: true,
            balise_reader: true,
            bulk: true,
            handover: false,
            driver_selects: true,
            trace_at: false,
            seed: tmsi.0.into(),
            reselection: Duration::from_secs(20),
            failed_attaches: 0,
            ussd_timeout: Duration::from_secs(10),
            ussd_retries: 3,
            confirmation_wait: Duration::from_secs(30),
            confirmation_attempts: 10,
        }
    }

    /// A legacy REC mobile.
    pub fn legacy(tmsi: Tmsi) -> Self {
        Self {
            erec: false,
            ..Self::new(tmsi)
        }
    }

    pub(super) fn knows_erec(&self) -> bool {
        self.erec && self.module_prefixes
    }
}

/// A radio that is already running when a scenario begins.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Start {
    /// Where it is camped.
    pub cell: Cell,
    /// The functional numbers that it holds.
    pub numbers: Vec<FunctionalNumber>,
    /// The settings of its eREC registration; none for REC Mode. A legacy radio ignores them.
    pub settings: Option<Settings>,
    /// Its active sectors, if it is registered; NULL for eREC Standby Mode.
    pub sectors: SectorList,
}
