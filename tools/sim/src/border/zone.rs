//! How long the dual coverage zone must be (O-8300 §2.2, §3.2, §6.8).

use std::{fmt, str::FromStr};

use serde::Serialize;

/// A line speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Speed {
    metres_an_hour: u32,
}

/// Text that is no [`Speed`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("must be a speed in km/h, above 0 and up to 1000, such as 160 or 201.2")]
pub struct InvalidSpeed;

impl FromStr for Speed {
    type Err = InvalidSpeed;

    fn from_str(text: &str) -> Result<Self, InvalidSpeed> {
        let kmh: f64 = text.trim().parse().map_err(|_| InvalidSpeed)?;
        if !(0.001..=1000.0).contains(&kmh) {
            return Err(InvalidSpeed);
        }
        let metres_an_hour = (kmh * 1000.0).round() as u32;
        Ok(Self { metres_an_hour })
    }
}

impl fmt::Display for Speed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} km/h", f64::from(self.metres_an_hour) / 1000.0)
    }
}

impl Speed {
    /// The way covered in `seconds`. It is rounded up, since a zone must not fall short.
    pub fn metres(self, seconds: u32) -> u64 {
        (u64::from(self.metres_an_hour) * u64::from(seconds)).div_ceil(3600)
    }
}

/// What a border must allow time for. Times are in seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Crossing {
    /// For the registration of functional numbers. Bulk registration needs less than the default.
    pub numbers: u16,
    /// Added for voice.
    pub voice_margin: u16,
    /// Added for ETCS.
    pub etcs_margin: u16,
    /// Whether the ETCS radio may need a second attempt to register.
    pub second_registration: bool,
    /// For the safe end-to-end connection of ETCS.
    pub safe_connection: u16,
    /// Whether the ETCS call is handed over. The zone then holds only that (§6.8).
    pub handover: bool,
    /// Whether it serves both directions, with the same operational limit for each.
    pub both_directions: bool,
}

impl Default for Crossing {
    /// The minimum for one direction.
    fn default() -> Self {
        Self {
            numbers: Self::NUMBERS,
            voice_margin: 0,
            etcs_margin: 0,
            second_registration: false,
            safe_connection: 0,
            handover: false,
            both_directions: false,
        }
    }
}

/// How many attempts of each kind fail as an ETCS radio crosses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Failures {
    /// To register in the new network.
    pub registrations: u8,
    /// To call the new RBC.
    pub calls: u8,
    /// To hand over the call to the old one.
    pub handovers: u8,
}

/// A stretch of line that both networks cover.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Zone {
    /// How long a train takes to pass it.
    pub seconds: u32,
    /// Its length.
    pub metres: u64,
    /// What the time is for.
    #[serde(skip)]
    pub steps: Vec<Step>,
}

/// A part of a [`Zone`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    /// What happens in it.
    pub name: &'static str,
    /// The longest that this takes.
    pub seconds: u32,
}

impl Crossing {
    /// A cab radio's network reselection (§2.2).
    pub const RESELECTION: u16 = 20;
    /// The registration of ten functional numbers (§2.2).
    pub const NUMBERS: u16 = 30;
    /// An ETCS module's registration in a network (§3.2).
    pub const REGISTRATION: u16 = 40;
    /// One attempt to call an RBC (§3.2).
    pub const CALL_SETUP: u16 = 10;
    /// One attempt at a handover. §6.8 calls the value "to be confirmed".
    pub const HANDOVER: u16 = 6;

    /// §2.2. Handover does not shorten it: an idle radio still reselects (§6.2).
    pub fn voice(&self, speed: Speed) -> Zone {
        let steps = [
            ("network reselection", Self::RESELECTION),
            ("functional numbers", self.numbers),
            ("margin", self.voice_margin),
        ];
        self.zone(speed, &steps)
    }

    /// The failures that the ETCS zone has time for, and after which the radio tries again.
    /// §3.2 demands a second call, and §6.8 a second handover.
    pub fn allows(&self) -> Failures {
        Failures {
            registrations: self.second_registration.into(),
            calls: 1,
            handovers: 1,
        }
    }

    /// §3.2, or §6.8 with handover.
    pub fn etcs(&self, speed: Speed) -> Zone {
        let (margin, allowed) = (("margin", self.etcs_margin), self.allows());
        let again = |times: u8, seconds| u16::from(times) * seconds;
        if self.handover {
            let second = ("second handover", again(allowed.handovers, Self::HANDOVER));
            return self.zone(speed, &[("handover", Self::HANDOVER), second, margin]);
        }
        let steps = [
            ("network registration", Self::REGISTRATION),
            (
                "second registration",
                again(allowed.registrations, Self::REGISTRATION),
            ),
            ("call set-up", Self::CALL_SETUP),
            ("second call set-up", again(allowed.calls, Self::CALL_SETUP)),
            ("safe connection", self.safe_connection),
            margin,
        ];
        self.zone(speed, &steps)
    }

    fn zone(&self, speed: Speed, steps: &[(&'static str, u16)]) -> Zone {
        let needed = steps.iter().filter(|(_, seconds)| *seconds > 0);
        let mut steps = Vec::from_iter(needed.map(|&(name, seconds)| Step {
            name,
            seconds: seconds.into(),
        }));
        let total = |steps: &[Step]| steps.iter().map(|step| step.seconds).sum();
        if self.both_directions {
            steps.push(Step {
                name: "the other direction",
                seconds: total(&steps),
            });
        }
        let seconds = total(&steps);
        Zone {
            seconds,
            metres: speed.metres(seconds),
            steps,
        }
    }
}
