//! The operator's settings: what `--config` names.

mod read;
mod subscribers;

use std::time::Duration;

pub use subscribers::{NumberKind, Subscribers};

use crate::codec::{Bulk, UpdateMethods, Validation, Validity};

/// All settings. Each has a default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Config {
    /// `[erec]`.
    pub erec: ErecConfig,
    /// `[follow_me]` and the `[[class]]` tables.
    pub follow_me: FollowMeConfig,
    /// `[confirmations]`.
    pub confirmations: CentreConfig,
}

/// The eREC Node's settings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ErecConfig {
    /// eSIUM.
    pub update_methods: UpdateMethods,
    /// eSIVM.
    pub validation: Validation,
    /// How long a mobile keeps its sectors.
    pub tsi: Validity,
    /// How long a registration lasts.
    pub tsr: Validity,
    /// N_USSD_Update_Retry: attempts after the first.
    pub push_retries: u32,
    /// T_USSD_Update_Timeout.
    pub push_timeout: Duration,
    /// How long a position is fresh.
    pub position_validity: Duration,
    /// Whether positions are expected from the start, and not only once one has come.
    pub position_feed: bool,
    /// After a push that cannot be confirmed, when the same position is pushed again.
    pub resend_unconfirmed: Duration,
}

impl Default for ErecConfig {
    /// O-3152 table 11, and the methods of the example in its §2.6.1.
    fn default() -> Self {
        Self {
            update_methods: UpdateMethods {
                hmi: true,
                balise: false,
                ussd: true,
            },
            validation: Validation::CellBroadcast,
            tsi: Validity::DEFAULT_TSI,
            tsr: Validity::DEFAULT_TSR,
            push_retries: 3,
            push_timeout: Duration::from_secs(10),
            position_validity: Duration::from_secs(120),
            position_feed: false,
            resend_unconfirmed: Duration::from_secs(60),
        }
    }
}

/// Follow Me's settings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FollowMeConfig {
    /// Who may force an erasure. The operator grants that (TS 22.094 §3.1), so by default nobody.
    pub supervisors: Subscribers<()>,
    /// What a subscriber in no class may register.
    pub may_register: Vec<NumberKind>,
    /// The classes of registration (SRS §11.3.5).
    pub classes: Subscribers<Vec<NumberKind>>,
    /// The network's own list, for a bulk request that brings none.
    pub bulk_codes: Option<Bulk>,
    /// Whether that list also replaces one that a request brings.
    pub bulk_override: bool,
    /// Between the notifications of one forced erasure.
    pub notify_interval: Duration,
    /// Notifications after the first.
    pub notify_repeats: u32,
    /// How many numbers one mobile may hold.
    pub max_numbers: usize,
}

impl Default for FollowMeConfig {
    fn default() -> Self {
        Self {
            supervisors: Subscribers::default(),
            may_register: NumberKind::NAMES.map(|(_, kind)| kind).into(),
            classes: Subscribers::default(),
            bulk_codes: None,
            bulk_override: false,
            notify_interval: Duration::from_secs(60),
            notify_repeats: 5,
            max_numbers: 1000,
        }
    }
}

/// The acknowledgement centre's settings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CentreConfig {
    /// How long a confirmation is kept.
    pub keep: Duration,
    /// How many are kept; the oldest make room.
    pub keep_at_most: u64,
    /// How far apart two reports may put one moment, for the time that each took to arrive.
    pub tolerance: Duration,
}

const DAY_S: u64 = 86_400;

impl Default for CentreConfig {
    fn default() -> Self {
        Self {
            keep: Duration::from_secs(365 * DAY_S),
            keep_at_most: 1_000_000,
            tolerance: Duration::from_secs(10),
        }
    }
}
