//! The tables as the tools read them: every answer, without a request.

use super::{Slot, Tables};
use crate::{
    area::Area,
    datafill::{Nationality, Standing},
    ids::{CallKey, CallReference, CellId, Dialled, Service},
    rules::Class,
};

/// What the tables hold for one kind of caller.
#[derive(Clone, Copy, Debug)]
pub struct Answer<'a> {
    /// The call, after the rules.
    pub area: &'a Area,
    /// A rule bars it.
    pub barred: bool,
    /// A rule lets it through although the VLR refuses.
    pub admit: bool,
}

impl Tables {
    /// What a mobile gets that dials in `cell`, named as [`Site`](super::Site) does.
    pub fn answer(
        &self,
        cell: CellId,
        (service, dialled): (Service, u32),
        (standing, nationality): (Standing, Option<Nationality>),
    ) -> Option<Answer<'_>> {
        let class = Class {
            standing,
            nationality,
        };
        let slot = self.find(
            self.name_of(cell),
            Dialled::new(service, dialled).ok()?,
            class,
        );
        slot.ok().map(Answer::from)
    }

    /// What a dispatcher gets who may start the call.
    pub fn answer_dispatcher(&self, service: Service, call: CallReference) -> Option<Answer<'_>> {
        let direct = self.direct(CallKey::of(service, call))?;
        Some(Answer::from(&direct.dispatcher))
    }

    /// The area of a call that began on another MSC.
    pub fn answer_other_msc(&self, service: Service, call: CallReference) -> Option<&Area> {
        let direct = self.direct(CallKey::of(service, call))?;
        Some(&direct.relayed.area)
    }
}

impl<'a> From<&'a Slot> for Answer<'a> {
    fn from(slot: &'a Slot) -> Self {
        Self {
            area: &slot.area,
            barred: slot.barred,
            admit: slot.admit,
        }
    }
}
