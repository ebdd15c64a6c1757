//! The dialogue between application and module (O-3151 §7.3, TS 27.007 §11).

use std::{fmt, str::FromStr, sync::Arc};

use erec::{CallReference, GroupId, Sector};

use super::{Action, AtLine, Radio};

/// The command that dials a group with a sector, with `{sector}` and `{group}` to fill in.
///
/// The default, `ATD*17*750#{sector}{group};`, is unconfirmed: O-3151 has it in a figure only.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DialTemplate(Option<Arc<str>>);

/// Text that is no [`DialTemplate`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a dial template is one line with {{sector}} and {{group}}, such as {DEFAULT}")]
pub struct InvalidTemplate;

const DEFAULT: &str = "ATD*17*750#{sector}{group};";

impl FromStr for DialTemplate {
    type Err = InvalidTemplate;

    fn from_str(text: &str) -> Result<Self, InvalidTemplate> {
        let complete = text.contains("{sector}") && text.contains("{group}");
        match complete && !text.contains(char::is_control) {
            true => Ok(Self(Some(text.into()))),
            false => Err(InvalidTemplate),
        }
    }
}

impl fmt::Display for DialTemplate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.as_deref().unwrap_or(DEFAULT))
    }
}

impl DialTemplate {
    fn fill(&self, sector: Sector, group: GroupId) -> String {
        self.to_string()
            .replace("{sector}", &sector.to_string())
            .replace("{group}", &group.to_string())
    }
}

/// Area and group.
fn parts(reference: CallReference) -> (String, u32) {
    let mut area = reference.to_string();
    area.truncate(area.len().saturating_sub(3));
    (area, reference.value() % 1000)
}

impl Radio {
    pub(super) fn at_command(&mut self, line: impl FnOnce() -> String) {
        if self.config.trace_at {
            self.act(Action::At(AtLine::Command(line())));
        }
    }

    pub(super) fn at_result(&mut self, line: impl FnOnce() -> String) {
        if self.config.trace_at {
            self.act(Action::At(AtLine::Result(line())));
        }
    }

    /// §7.3 b.
    pub(super) fn at_prefix_query(&mut self) {
        if !self.config.erec {
            return;
        }
        self.at_command(|| "AT+CGIPC?".into());
        if !self.config.module_prefixes {
            return self.at_result(|| "ERROR".into());
        }
        self.at_result(|| "+CGIPC: 1".into());
        self.at_result(|| "OK".into());
    }

    /// §7.3 c.
    pub(super) fn at_dial(&mut self, sector: Option<Sector>, group: GroupId) {
        let template = self.dial_template.clone();
        self.at_command(|| match sector {
            Some(sector) => template.fill(sector, group),
            None => format!("ATD*17*750#{group};"),
        });
    }

    /// §7.3 d.
    pub(super) fn at_connected(&mut self, reference: CallReference) {
        self.at_result(|| "OK".into());
        self.at_command(|| "AT+CALCC=1".into());
        self.at_result(|| {
            let (area, group) = parts(reference);
            format!("+CALCC: {group},{area},17,0,0,1,0")
        });
        self.at_result(|| "OK".into());
    }

    /// §7.3 e. A call is declined by silence: after `AT+CAREJ` it would ring no more,
    /// and could not be joined when the sectors change.
    pub(super) fn at_ring(&mut self, reference: CallReference) {
        self.at_result(|| {
            let (area, group) = parts(reference);
            format!("+CRING: VGC {area},{group},1,0")
        });
    }

    /// §7.3 g: the module answers no call of priority 0 by itself.
    pub(super) fn at_join(&mut self, reference: CallReference) {
        self.at_command(|| {
            let (area, group) = parts(reference);
            format!("AT+CAJOIN=17,{group},{area}")
        });
        self.at_result(|| "OK".into());
    }
}
