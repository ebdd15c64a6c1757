//! Which system a radio uses when it has both (R-6.4.11-011 and -012).

/// One of the two systems.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Access {
    /// GSM-R.
    Gsmr,
    /// FRMCS.
    Frmcs,
}

/// The systems that a radio can reach where it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coverage {
    /// GSM-R.
    pub gsmr: bool,
    /// FRMCS.
    pub frmcs: bool,
}

impl Coverage {
    fn has(self, access: Access) -> bool {
        match access {
            Access::Gsmr => self.gsmr,
            Access::Frmcs => self.frmcs,
        }
    }
}

/// FRMCS equipment linked with a GSM-R mobile. It is attached to one system at
/// a time (6.4.11.1), so it never hears an emergency twice.
#[derive(Clone, Copy, Debug)]
pub struct Dual {
    preferred: Access,
    attached: Option<Access>,
}

impl Dual {
    /// A radio that is not yet attached.
    pub fn new(preferred: Access) -> Self {
        Self {
            preferred,
            attached: None,
        }
    }

    /// The system in use; `None` without coverage.
    pub fn attached(&self) -> Option<Access> {
        self.attached
    }

    /// Chooses again, after a change of coverage or the end of an emergency.
    ///
    /// A change of system interrupts speech, so in an emergency the radio changes only when it must.
    pub fn select(&mut self, coverage: Coverage, in_emergency: bool) -> Option<Access> {
        let kept = self.attached.filter(|_| in_emergency);
        let others = [self.preferred, Access::Gsmr, Access::Frmcs];
        let mut choices = kept.into_iter().chain(others);
        self.attached = choices.find(|&access| coverage.has(access));
        self.attached
    }
}
