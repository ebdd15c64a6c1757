//! Trains with FRMCS equipment, and every train's recorder.

use erec::{CallReference, CellId, Request, Service};

use super::{Message, add};
use crate::{
    frmcs::{Access, Channel, Coverage, Dual, Leg},
    radio,
    recorder::Recorder,
    scenario::{Action, FrmcsAction},
    trace::{Role, StepKind},
    world::{World, journal::Party},
};

/// How long a radio keeps trying to raise an alarm (EIRENE SRS §4.3.5).
const ATTEMPT_MS: u64 = 30_000;

pub(super) struct User {
    dual: Dual,
    has_gsmr: bool,
    covered: bool,
    /// What FRMCS last told it.
    told: Option<Hearing>,
    /// The group whose voice communication it is in.
    group: Option<String>,
    /// When the driver raised an alarm that is not yet on either system.
    pressed: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::world) struct Hearing {
    /// The voice communication's serial.
    voice: u64,
    alerted: bool,
}

impl User {
    fn on_frmcs(&self) -> bool {
        self.dual.attached() == Some(Access::Frmcs)
    }
}

impl World<'_> {
    pub(super) fn equip(&mut self, train: usize) {
        let systems = &self.scenario.trains[train].systems;
        if systems.contains(&Access::Frmcs) {
            let user = User {
                dual: Dual::new(systems[0]),
                has_gsmr: systems.contains(&Access::Gsmr),
                covered: true,
                told: None,
                group: None,
                pressed: None,
            };
            self.frmcs.users.insert(train, user);
            self.update_reach(train);
        }
    }

    /// Whether a train is in an FRMCS voice communication.
    pub(in crate::world) fn in_voice(&self, train: usize) -> bool {
        (self.frmcs.users.get(&train)).is_some_and(|user| user.group.is_some())
    }

    /// Lets a train choose its system, and says whether that is GSM-R. `gsmr` is its coverage.
    pub(in crate::world) fn selects_gsmr(&mut self, train: usize, gsmr: bool) -> bool {
        let (Some(user), Some(settings)) = (self.frmcs.users.get_mut(&train), &self.scenario.frmcs)
        else {
            return gsmr;
        };
        let (it, before) = (&self.trains[train], user.dual.attached());
        let cell = self.map.id(it.cell);
        let coverage = Coverage {
            gsmr: gsmr && user.has_gsmr,
            frmcs: user.covered && settings.cells.as_ref().is_none_or(|it| it.contains(&cell)),
        };
        let in_emergency = user.group.is_some() || it.radio.call().is_some();
        let attached = user.dual.select(coverage, in_emergency);
        if attached != before {
            user.told = None;
            if user.group.take().is_some() {
                self.record(train, |recorder, now| recorder.leave(now, false));
            }
            let label = match attached {
                Some(Access::Gsmr) => "uses GSM-R",
                Some(Access::Frmcs) => "uses FRMCS",
                None => "has neither system",
            };
            self.note(Party::Train(train), StepKind::Note, format_args!("{label}"));
            if attached == Some(Access::Frmcs) {
                self.alert_if_pressed(train);
            }
        }
        self.tell(train);
        attached == Some(Access::Gsmr)
    }

    /// Does what falls to a train's FRMCS equipment. `false` if the GSM-R radio should act.
    pub(in crate::world) fn perform_on_frmcs(&mut self, train: usize, action: &Action) -> bool {
        let Some(user) = self.frmcs.users.get_mut(&train) else {
            return false;
        };
        let alone = user.on_frmcs() || !user.has_gsmr;
        match action {
            Action::Emergency => {
                user.pressed = Some(self.now);
                self.alert_if_pressed(train);
            }
            Action::End => {
                user.pressed = None;
                if alone {
                    self.ask_to_end(train, "voice", Message::EndVoice);
                }
            }
            Action::Frmcs(FrmcsAction::EndAlert) => {
                self.ask_to_end(train, "alert", Message::EndAlert);
            }
            Action::Frmcs(change) => {
                user.covered = *change == FrmcsAction::RegainCoverage;
                self.update_reach(train);
            }
            _ => return false,
        }
        alone
    }

    /// As in GSM-R, only a train that raised the alarm may end it.
    fn ask_to_end(&mut self, train: usize, what: &str, message: fn(String) -> Message) {
        let (me, name) = (Party::Train(train), &self.scenario.trains[train].name);
        let sessions = self.frmcs.peer.sessions();
        let is_own = |group: &String| {
            let mut alerts = sessions.get(group).into_iter().flat_map(|it| &it.alerts);
            // The voice communication may outlast his call, for the sake of another's.
            let runs = |call: &Leg| self.calls.is_running(call.serial as usize);
            alerts.any(|alert| alert.initiator == *name && alert.call.as_ref().is_none_or(runs))
        };
        match self.frmcs.users[&train].group.clone().filter(is_own) {
            Some(group) => {
                let label = format!("end the {what} in {group}");
                self.send_frmcs((me, Party::Frmcs), &label, message(group));
            }
            None => self.note(
                me,
                StepKind::Note,
                format_args!("has no FRMCS {what} of its own"),
            ),
        }
    }

    fn alert_if_pressed(&mut self, train: usize) {
        let user = self.frmcs.users.get_mut(&train).filter(|it| it.on_frmcs());
        let pressed = user.and_then(|user| user.pressed.take());
        if pressed.is_none_or(|at| self.now - at > ATTEMPT_MS) {
            return;
        }
        let (group, reference, cells) = self.place_of_alert(train);
        self.record(train, |it, now| it.enter(now, Access::Frmcs, &group, true));
        if let Some(user) = self.frmcs.users.get_mut(&train) {
            user.group = Some(group.clone());
        }
        let label = format!("raise an alert in {group}");
        let message = Message::Raise {
            train,
            group,
            reference,
            cells,
        };
        self.send_frmcs((Party::Train(train), Party::Frmcs), &label, message);
    }

    /// FRMCS has no sectors, so an alert has the area of a plain emergency call from the same
    /// cell. It concerns GSM-R if a rule links that call.
    fn place_of_alert(&mut self, train: usize) -> (String, Option<CallReference>, Vec<CellId>) {
        let index = self.trains[train].cell;
        let (id, cell) = (self.map.id(index), &self.map.cells[index]);
        let group = self.trains[train].radio.emergency_group();
        let request = Request::dialled(cell.on_air.id, Service::Vgcs, group.get()).skip_vlr();
        let found = cell.switch.and_then(|switch| {
            let area = self.switches[switch]
                .reader
                .resolve(&request, self.now)
                .area()?
                .clone();
            Some((self.cells_of(switch, area.cells()), area))
        });
        let Some((cells, area)) = found else {
            return (format!("cell {id}"), None, vec![id]);
        };
        let cells = cells.iter().map(|&it| self.map.id(it)).chain([id]);
        match Channel::linked_to(&area) {
            Some(group) => (group.to_string(), Some(area.reference()), cells.collect()),
            None => (format!("area {}", area.reference()), None, cells.collect()),
        }
    }

    pub(super) fn raise(
        &mut self,
        train: usize,
        group: &str,
        reference: Option<CallReference>,
        cells: &[CellId],
    ) {
        let name = &self.scenario.trains[train].name;
        let Leg { serial, .. } = self.frmcs.peer.raise(group, name, reference);
        self.widen(group, self.trains[train].radio.emergency_group(), cells);
        if let Some(user) = self.frmcs.users.get_mut(&train).filter(|it| it.on_frmcs()) {
            // It knows already, unless it has since been told of something else.
            user.told = user.group.as_ref().map(|_| Hearing {
                voice: serial,
                alerted: true,
            });
        }
        self.follow_peer();
    }

    /// Tells a train on FRMCS what it should now be in, if that has changed.
    pub(super) fn tell(&mut self, train: usize) {
        let Some(user) = self.frmcs.users.get_mut(&train).filter(|it| it.on_frmcs()) else {
            return;
        };
        let (it, voices) = (&self.trains[train], &self.frmcs.voices);
        let place = (it.radio.emergency_group(), self.map.id(it.cell));
        let on = self.frmcs.peer.sessions().values().map(|it| it.serial);
        let mut all = user.told.map(|it| it.voice).into_iter().chain(on);
        let here = all.find(|it| voices[it].ended_ms.is_none() && voices[it].area.contains(&place));
        let hearing = here.map(|voice| Hearing {
            voice,
            alerted: voices[&voice].alert_ended_ms.is_none(),
        });
        let before = std::mem::replace(&mut user.told, hearing);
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
        let message = Message::ToTrain(train, hearing);
        self.send_frmcs((Party::Frmcs, Party::Train(train)), &label, message);
    }

    /// `false` if the train has left FRMCS.
    pub(super) fn hear(&mut self, train: usize, hearing: Option<Hearing>) -> bool {
        let Some(user) = self.frmcs.users.get_mut(&train).filter(|it| it.on_frmcs()) else {
            return false;
        };
        let group = hearing.map(|it| self.frmcs.voices[&it.voice].group.clone());
        let before = std::mem::replace(&mut user.group, group.clone());
        if let Some(before) = before.filter(|it| Some(it) != group.as_ref()) {
            let ended = !self.frmcs.peer.sessions().contains_key(&before);
            self.record(train, |recorder, now| recorder.leave(now, ended));
        }
        let Some((hearing, group)) = hearing.zip(group) else {
            self.update_reach(train);
            return true;
        };
        self.record(train, |recorder, now| match hearing.alerted {
            true => recorder.enter(now, Access::Frmcs, &group, false),
            false => {
                recorder.enter_voice(now, Access::Frmcs, &group);
                recorder.end_alert(now);
            }
        });
        let name = &self.scenario.trains[train].name;
        let record = self.frmcs.voices.entry(hearing.voice).or_default();
        if !record.initiators.contains(name) {
            add(&mut record.joined, name);
        }
        self.record_listeners();
        true
    }

    /// A train that hears a call over the link has not missed it.
    pub(super) fn record_listeners(&mut self) {
        let mut new = Vec::new();
        for (&call, linked) in &mut self.frmcs.linked {
            let leg = Leg {
                channel: Channel::Gsmr(self.calls.records[call].reference),
                serial: call as u64,
            };
            for voice in self.frmcs.gateway.links(&leg) {
                let group = Some(voice.channel.to_string());
                let users = self.frmcs.users.iter().filter(|it| it.1.group == group);
                let first_time = users.filter(|(train, _)| linked.heard_by.insert(**train));
                new.extend(first_time.map(|(&train, _)| (call, train)));
            }
        }
        for (call, train) in new {
            self.take_part(call, train, Role::OnFrmcs);
        }
    }

    /// Records what a GSM-R radio does. A dual radio may then have a new choice.
    pub(in crate::world) fn follow_radio(&mut self, train: usize, action: &radio::Action) {
        self.record(train, |recorder, now| recorder.follow(now, action));
        match (self.frmcs.users.get_mut(&train), action) {
            (Some(user), radio::Action::Joined { .. }) => user.pressed = None,
            (Some(_), radio::Action::Left { .. }) => {
                self.schedule_frmcs(self.now, Message::Reselect(train));
            }
            _ => {}
        }
    }

    fn record(&mut self, train: usize, write: impl FnOnce(&mut Recorder, u64)) {
        let recorder = &mut self.trains[train].recorder;
        let known = recorder.entries().len();
        write(recorder, self.now);
        for index in known..recorder.entries().len() {
            let event = self.trains[train].recorder.entries()[index].event.name();
            let label = format_args!("records {event}");
            self.note(Party::Train(train), StepKind::Recorder, label);
        }
    }
}
