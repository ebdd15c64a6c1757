//! Trains with FRMCS equipment.

use std::{collections::BTreeMap, sync::Arc};

use erec::Area;

use super::voices::{Voices, add};
use crate::{
    frmcs::{Access, Channel, Coverage, Dual, Leg},
    trace::StepKind,
    world::{
        air::Air,
        calls::Calls,
        message::{Frmcs, Hearing, Party},
        recorders::Recorders,
    },
};

/// How long a radio keeps trying to raise an alarm (EIRENE SRS §4.3.5).
pub const ATTEMPT_MS: u64 = 30_000;

/// By train.
#[derive(Default)]
pub struct Users(BTreeMap<usize, User>);

pub struct User {
    train: usize,
    dual: Dual,
    has_gsmr: bool,
    pub covered: bool,
    /// What FRMCS last told it.
    told: Option<Hearing>,
    /// The group whose voice communication it is in.
    group: Option<String>,
    /// When the driver raised an alarm that is not yet on either system.
    pub pressed: Option<u64>,
}

impl Users {
    /// `false` if the train has no FRMCS equipment.
    pub fn equip(&mut self, train: usize, systems: &[Access]) -> bool {
        let equipped = systems.contains(&Access::Frmcs);
        if equipped {
            let user = User {
                train,
                dual: Dual::new(systems[0]),
                has_gsmr: systems.contains(&Access::Gsmr),
                covered: true,
                told: None,
                group: None,
                pressed: None,
            };
            self.0.insert(train, user);
        }
        equipped
    }

    pub fn get(&mut self, train: usize) -> Option<&mut User> {
        self.0.get_mut(&train)
    }

    /// The train's equipment, if it is attached to FRMCS.
    pub fn attached(&mut self, train: usize) -> Option<&mut User> {
        self.get(train).filter(|it| it.uses(Access::Frmcs))
    }

    /// Whether a train is in a voice communication.
    pub fn in_voice(&self, train: usize) -> bool {
        self.0.get(&train).is_some_and(|user| user.group.is_some())
    }

    pub fn trains(&self) -> impl Iterator<Item = usize> {
        self.0.keys().copied()
    }

    pub fn in_group(&self, group: &str) -> impl Iterator<Item = usize> {
        let users = self.0.values();
        (users.filter(move |it| it.group.as_deref() == Some(group))).map(|it| it.train)
    }

    pub fn tell_all(&mut self, air: &mut Air<'_>, voices: &Voices) {
        self.0.values_mut().for_each(|user| user.tell(air, voices));
    }
}

impl User {
    pub fn uses(&self, access: Access) -> bool {
        self.dual.attached() == Some(access)
    }

    /// Whether the driver's buttons are no matter for a GSM-R radio.
    pub fn is_alone(&self) -> bool {
        self.uses(Access::Frmcs) || !self.has_gsmr
    }

    /// Chooses its system. `in_call` is whether its GSM-R radio is in an emergency call.
    pub fn select(&mut self, air: &mut Air<'_>, recorders: &mut Recorders, in_call: bool) {
        let (train, before) = (self.train, self.dual.attached());
        let cell = air.map.id(air.places[train].cell);
        let cells = air.scenario.frmcs.as_ref().and_then(|it| it.cells.as_ref());
        let on = air.places[train].switched_on;
        let coverage = Coverage {
            gsmr: on && air.places[train].covered && self.has_gsmr,
            frmcs: on && self.covered && cells.is_none_or(|it| it.contains(&cell)),
        };
        let attached = self.dual.select(coverage, self.group.is_some() || in_call);
        if attached == before {
            return;
        }
        self.told = None;
        if self.group.take().is_some() {
            recorders.record(air, train, |recorder, now| recorder.leave(now, false));
        }
        let label = match attached {
            Some(Access::Gsmr) => "uses GSM-R",
            Some(Access::Frmcs) => "uses FRMCS",
            None => "has neither system",
        };
        air.note(Party::Train(train), StepKind::Note, format_args!("{label}"));
    }

    /// As in GSM-R, only a train that raised the alarm may end it.
    pub fn ask_to_end(
        &self,
        air: &mut Air<'_>,
        voices: &Voices,
        calls: &Calls,
        what: &str,
        message: fn(String) -> Frmcs,
    ) {
        let (me, name) = (Party::Train(self.train), air.name(self.train));
        let sessions = voices.peer.sessions();
        let is_own = |group: &String| {
            let mut alerts = sessions.get(group).into_iter().flat_map(|it| &it.alerts);
            // The voice communication may outlast his call, for the sake of another's.
            let runs = |call: &Leg| calls.is_running(call.serial as usize);
            alerts.any(|alert| alert.initiator == *name && alert.call.as_ref().is_none_or(runs))
        };
        match self.group.clone().filter(is_own) {
            Some(group) => {
                let label = format!("end the {what} in {group}");
                air.send_frmcs((me, Party::Frmcs), &label, message(group));
            }
            None => air.note(
                me,
                StepKind::Note,
                format_args!("has no FRMCS {what} of its own"),
            ),
        }
    }

    /// Whether an alarm is to be raised on FRMCS now.
    pub fn take_press(&mut self, now: u64) -> bool {
        self.uses(Access::Frmcs) && self.pressed.take().is_some_and(|at| now - at <= ATTEMPT_MS)
    }

    /// FRMCS has no sectors, so an alert has the area of a `plain` emergency call from the same
    /// cell. It concerns GSM-R if a rule links that call.
    pub fn alert(
        &mut self,
        air: &mut Air<'_>,
        recorders: &mut Recorders,
        plain: Option<(Arc<Area>, Vec<usize>)>,
    ) {
        let (train, here) = (self.train, air.places[self.train].cell);
        let (area, cells) = plain.unzip();
        let cells = cells.into_iter().flatten().chain([here]);
        let cells = cells.map(|it| air.map.id(it)).collect();
        let (group, reference) = match area.map(|it| (Channel::linked_to(&it), it.reference())) {
            Some((Some(group), reference)) => (group.to_string(), Some(reference)),
            Some((None, reference)) => (format!("area {reference}"), None),
            None => (format!("cell {}", air.map.id(here)), None),
        };
        recorders.record(air, train, |it, now| {
            it.enter(now, Access::Frmcs, &group, true)
        });
        self.group = Some(group.clone());
        let label = format!("raise an alert in {group}");
        let message = Frmcs::Raise {
            train,
            group,
            reference,
            cells,
        };
        air.send_frmcs((Party::Train(train), Party::Frmcs), &label, message);
    }

    /// Its alert has reached FRMCS. It knows already, unless it has since been told of something else.
    pub fn raised(&mut self, voice: u64) {
        self.told = (self.group.as_ref()).map(|_| Hearing {
            voice,
            alerted: true,
        });
    }

    /// Tells a train on FRMCS what it should now be in, if that has changed.
    pub fn tell(
        &mut self,
        air: &mut Air<'_>,
        Voices {
            peer,
            records: voices,
        }: &Voices,
    ) {
        if !self.uses(Access::Frmcs) {
            return;
        }
        let (train, place) = (self.train, &air.places[self.train]);
        let place = (place.group, air.map.id(place.cell));
        let on = peer.sessions().values().map(|it| it.serial);
        let mut all = self.told.map(|it| it.voice).into_iter().chain(on);
        let here = all.find(|it| voices[it].ended_ms.is_none() && voices[it].area.contains(&place));
        let hearing = here.map(|voice| Hearing {
            voice,
            alerted: voices[&voice].alert_ended_ms.is_none(),
        });
        let before = std::mem::replace(&mut self.told, hearing);
        let label = match (before, hearing) {
            (_, Some(it)) if hearing != before => {
                let record = &voices[&it.voice];
                match it.alerted {
                    true => format!(
                        "alert in {} by {}",
                        record.group,
                        record.initiators.join(", ")
                    ),
                    false => format!("voice in {}, no alert", record.group),
                }
            }
            (Some(it), None) => format!("release {}", voices[&it.voice].group),
            _ => return,
        };
        let message = Frmcs::ToTrain(train, hearing);
        air.send_frmcs((Party::Frmcs, Party::Train(train)), &label, message);
    }

    /// Takes what FRMCS has told it.
    pub fn hear(
        &mut self,
        air: &mut Air<'_>,
        recorders: &mut Recorders,
        voices: &mut Voices,
        hearing: Option<Hearing>,
    ) {
        let train = self.train;
        let group = hearing.map(|it| voices.records[&it.voice].group.clone());
        let before = std::mem::replace(&mut self.group, group.clone());
        if let Some(before) = before.filter(|it| Some(it) != group.as_ref()) {
            let ended = !voices.peer.sessions().contains_key(&before);
            recorders.record(air, train, |recorder, now| recorder.leave(now, ended));
        }
        let Some((hearing, group)) = hearing.zip(group) else {
            return;
        };
        recorders.record(air, train, |recorder, now| match hearing.alerted {
            true => recorder.enter(now, Access::Frmcs, &group, false),
            false => {
                recorder.enter_voice(now, Access::Frmcs, &group);
                recorder.end_alert(now);
            }
        });
        let record = voices.records.entry(hearing.voice).or_default();
        if !record.initiators.contains(air.name(train)) {
            add(&mut record.joined, air.name(train));
        }
    }
}
