//! The trains at risk that an emergency call leaves running.

use erec::{GroupId, Sector};

use crate::{
    CallIndex, Calls, Compiled, StretchIndex, Track, joins,
    sets::{has, meet, sorted},
};

/// A datafill's track, and its emergency calls.
pub struct Railway<'a> {
    /// What the register answers.
    pub calls: Calls<'a>,
    /// Where trains can be.
    pub track: Track,
}

/// One way of raising the alarm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Alarm {
    /// Where the caller is.
    pub stretch: StretchIndex,
    /// 299 or 599.
    pub group: GroupId,
    /// The sector that he dials, or 0.
    pub digit: Sector,
    /// The call that he gets.
    pub call: Option<CallIndex>,
}

/// Why a train at risk is not safe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Cause {
    /// The register refuses the caller.
    NoCall,
    /// The call's area lacks the train's cell.
    OutsideArea,
    /// The area ends in a digit that is none of the train's sectors.
    Deaf,
    /// None of the controllers of the train's cell is called.
    NoController,
}

/// An alarm that fails a train at risk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Danger {
    /// The alarm.
    pub alarm: Alarm,
    /// Where the train is.
    pub train: StretchIndex,
    /// Why.
    pub cause: Cause,
}

impl<'a> Railway<'a> {
    /// With the track as the datafill gives it.
    pub fn new(compiled: &'a Compiled<'a>) -> Self {
        let calls = Calls::new(compiled);
        Self {
            track: Track::new(&calls),
            calls,
        }
    }

    /// The different calls that a train on `stretch` can start: without a sector, as a radio in
    /// Standby or without eREC does, and with its own. 599 counts only where it is offered.
    pub fn alarms(&self, stretch: StretchIndex) -> Vec<Alarm> {
        let here = &self.track.stretches[stretch];
        // A cell abroad is its own network's to serve.
        let is_served = self.calls.compiled.site.cell_id(here.cell).plmn().is_none();
        let mut alarms: Vec<Alarm> = Vec::new();
        for group in [GroupId::TRAIN_EMERGENCY, GroupId::SHUNTING_EMERGENCY] {
            for &digit in [Sector::DEFAULT].iter().chain(&here.dials) {
                let call = self.calls.answer(here.cell, group, digit);
                let counts = call.is_some() || (is_served && group == GroupId::TRAIN_EMERGENCY);
                if counts && alarms.iter().all(|known| known.call != call) {
                    alarms.push(Alarm {
                        stretch,
                        group,
                        digit,
                        call,
                    });
                }
            }
        }
        alarms
    }

    /// What `alarm` fails to do for a train on each of `trains`, if anything.
    pub fn dangers_to(&self, alarm: Alarm, trains: &[StretchIndex]) -> Vec<Danger> {
        let (calls, datafill) = (&self.calls, self.calls.datafill);
        let danger = |train, cause| Danger {
            alarm,
            train,
            cause,
        };
        let Some(call) = alarm.call else {
            return trains
                .iter()
                .map(|&train| danger(train, Cause::NoCall))
                .collect();
        };
        // O-3151 §3.1: a mobile reads the area's last digit as a sector, whatever was meant.
        let digit = datafill.calls[call]
            .area
            .map_or(Sector::DEFAULT, |area| area.last_digit());
        let (mut called, mut dangers) = (None, Vec::new());
        for &train in trains {
            let there = &self.track.stretches[train];
            // Shunting ends where no cell offers its emergency call.
            if alarm.group != GroupId::TRAIN_EMERGENCY
                && calls.default(there.cell, alarm.group).is_none()
            {
                continue;
            }
            if !has(&calls.areas[call], there.cell) {
                dangers.push(danger(train, Cause::OutsideArea));
            } else if !joins(&there.sectors, digit) {
                dangers.push(danger(train, Cause::Deaf));
            }
            let controllers = sorted(datafill.cells[there.cell].controllers.iter().copied());
            let origin = self.track.stretches[alarm.stretch].cell;
            if !controllers.is_empty()
                && !meet(
                    &controllers,
                    called.get_or_insert_with(|| calls.called(call, origin)),
                )
            {
                dangers.push(danger(train, Cause::NoController));
            }
        }
        dangers
    }

    /// What the alarms from `stretch` fail to do for a train on each of `trains`.
    pub fn dangers_from(
        &self,
        stretch: StretchIndex,
        trains: Vec<StretchIndex>,
    ) -> impl Iterator<Item = Danger> {
        let alarms = self.alarms(stretch).into_iter();
        alarms.flat_map(move |alarm| self.dangers_to(alarm, &trains))
    }

    /// Every danger, by the caller's stretch.
    pub fn dangers(&self) -> impl Iterator<Item = Danger> {
        (0..self.track.stretches.len())
            .flat_map(|stretch| self.dangers_from(stretch, self.track.at_risk(stretch)))
    }
}
