//! What the VLR knows of one subscriber.

use crate::ids::{Digits, GroupId, Imsi, Tmsi};

/// A subscriber, and the calls that they may start.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Subscriber {
    /// The permanent identity.
    pub imsi: Imsi,
    /// The temporary identity, if one is allocated.
    pub tmsi: Option<Tmsi>,
    /// The telephone number.
    pub msisdn: Option<Digits>,
    /// The group IDs for group calls, without a sector digit.
    pub groups: Vec<GroupId>,
    /// The group IDs for broadcasts.
    pub broadcasts: Vec<GroupId>,
}

impl Subscriber {
    /// How many group IDs a subscriber may have for each service.
    pub const MAX_GROUPS: usize = 50;

    /// A subscriber with nothing but an IMSI.
    pub fn new(imsi: Imsi) -> Self {
        Self {
            imsi,
            tmsi: None,
            msisdn: None,
            groups: Vec::new(),
            broadcasts: Vec::new(),
        }
    }
}
