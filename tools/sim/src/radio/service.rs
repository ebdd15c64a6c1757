//! The three modes, and the sectors (O-3151 §4.3 to §4.6, §7.2).

use std::time::Duration;

use erec::{CallReference, Sector};
use erec_node::{
    Time,
    codec::{
        CallType, FunctionalNumber, Grant, InternationalCode, Page, SectorList, Settings, Update,
        Validation, Validity,
    },
};

use super::{
    Action, Change, Mode, Note, Radio,
    ussd::{Job, Purpose},
};

#[derive(Clone, Debug, Default)]
pub(super) struct Service {
    pub registration: Option<Registration>,
    /// Empty without a registration.
    pub sectors: SectorList,
    pub tsi: Option<Time>,
    /// The networks whose node has yet to hear that the radio has left eREC service.
    pub to_tell: Vec<InternationalCode>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Registration {
    pub settings: Settings,
    pub number: FunctionalNumber,
    tsr: Option<Time>,
}

fn expiry(now: Time, validity: Validity) -> Option<Time> {
    let seconds = validity.seconds()?;
    Some(now.plus(Duration::from_secs(seconds.into())))
}

impl Service {
    pub fn granted(now: Time, number: FunctionalNumber, settings: Settings) -> Self {
        Self {
            registration: Some(Registration {
                settings,
                number,
                tsr: expiry(now, settings.tsr),
            }),
            ..Self::default()
        }
    }

    pub fn mode(&self) -> Mode {
        match self.registration {
            None => Mode::Rec,
            Some(_) if self.sectors.is_empty() => Mode::Standby,
            Some(_) => Mode::Erec,
        }
    }

    pub fn tsr(&self) -> Option<Time> {
        self.registration?.tsr
    }

    /// §4.4 b: an update replaces the list. It also restarts Tsi.
    pub fn activate(&mut self, now: Time, sectors: SectorList) {
        let running = self.registration.filter(|_| !sectors.is_empty());
        self.tsi = running.and_then(|it| expiry(now, it.settings.tsi));
        self.sectors = sectors;
    }

    /// §3.1 a, §7.2 b. The radio cannot tell whether the area's last digit is meant as a sector.
    pub fn accepts(&self, reference: CallReference) -> bool {
        let digit = reference.value() / 1000 % 10;
        let mut active = self.sectors.iter();
        self.sectors.is_empty() || digit == 0 || active.any(|it| u32::from(it.get()) == digit)
    }
}

impl Radio {
    /// Applies `change`, and reports it if it shows.
    fn change(&mut self, why: Change, change: impl FnOnce(&mut Service, Time)) {
        let before = (self.mode(), self.sectors());
        change(&mut self.service, self.now);
        let (mode, sectors) = (self.mode(), self.sectors());
        if (mode, sectors) != before {
            self.act(Action::Changed { mode, sectors, why });
        }
    }

    fn set_sectors(&mut self, sectors: SectorList, why: Change) {
        self.change(why, |service, now| service.activate(now, sectors));
    }

    /// §7.2 d. The eREC part of the answer to a registration of `number`.
    pub(super) fn begin_service(&mut self, number: FunctionalNumber, grant: Grant) {
        if Some(grant.settings().plmn) != self.network() {
            return self.note(Note::Ignored("the eREC settings of another network"));
        }
        self.change(Change::Registered, |service, now| {
            service.registration = Service::granted(now, number, grant.settings()).registration;
            service.activate(now, SectorList::NULL);
            (service.to_tell).retain(|country| *country != number.international_code());
        });
        if let Grant::Update(update) = grant {
            self.update_by_ussd(update);
        }
    }

    /// §7.2 h.
    pub(super) fn end_service(&mut self, why: Change) {
        self.dialogues.cancel(|job| job.purpose == Purpose::Pull);
        self.change(why, |service, now| {
            let ended = service.registration.take();
            // The node runs a Tsr of its own (§4.4 f).
            let ended = ended.filter(|_| why != Change::TsrExpired);
            (service.to_tell).extend(ended.map(|it| it.number.international_code()));
            service.activate(now, SectorList::NULL);
        });
    }

    pub(super) fn update_by_hmi(&mut self, sector: Sector) {
        let allowed = self.settings().map(|it| it.methods.hmi);
        let sectors = Some(sector).filter(|it| *it != Sector::DEFAULT);
        self.update(allowed, sectors.into_iter().collect(), Change::Hmi);
    }

    pub(super) fn update_by_balise(&mut self, sectors: SectorList) {
        if self.config.balise_reader {
            let allowed = self.settings().map(|it| it.methods.balise);
            self.update(allowed, sectors, Change::Balise);
        }
    }

    /// §4.5 d: it brings the network's settings too, and those say whether its sectors count.
    pub(super) fn update_by_ussd(&mut self, update: Update) {
        // §10 c.
        if Some(update.settings.plmn) != self.network() {
            return self.note(Note::Ignored("an update from another network"));
        }
        if let Some(registration) = &mut self.service.registration {
            registration.settings = update.settings;
        }
        self.dialogues.cancel(|job| job.purpose == Purpose::Pull);
        let allowed = self.settings().map(|it| it.methods.ussd);
        self.update(allowed, update.sectors, Change::Ussd);
    }

    /// §7.2 e and g 2.
    fn update(&mut self, allowed: Option<bool>, sectors: SectorList, why: Change) {
        match allowed {
            // §4.3.1 c.
            None => self.note(Note::Ignored("an update in REC Mode")),
            Some(false) => self.note(Note::Ignored("an update by a method that is not allowed")),
            Some(true) => self.set_sectors(sectors, why),
        }
    }

    /// §4.6 h.
    pub(super) fn validate(&mut self, octets: &[u8]) {
        let validation = self.settings().map(|it| it.validation);
        let (Some(Validation::CellBroadcast), Some(first)) = (validation, self.sectors().first())
        else {
            return;
        };
        // Other services broadcast pages too.
        let Ok(page) = Page::decode(octets) else {
            return;
        };
        if !page.sectors.contains(first) {
            return self.lose_sectors(Change::Validation);
        }
        let valid = self.sectors().iter();
        let valid = valid.filter(|it| page.sectors.contains(*it)).collect();
        self.change(Change::Validation, |service, _| service.sectors = valid);
    }

    /// Falls back to Standby after a failure, and asks for an update (§4.5 f 2, §4.6 h 3).
    pub(super) fn lose_sectors(&mut self, why: Change) {
        self.set_sectors(SectorList::NULL, why);
        if self.settings().is_some_and(|it| it.methods.hmi) {
            self.note(Note::EnterSector);
        }
        self.pull();
    }

    /// §7.2 g 4. The pull waits in the queue until the call is over (§4.5 f 1).
    pub(super) fn enter_group_call(&mut self) {
        self.dialogues.suspend();
        if self.settings().is_some_and(|it| it.methods.ussd) {
            self.set_sectors(SectorList::NULL, Change::GroupCall);
            self.pull();
        }
    }

    fn pull(&mut self) {
        let registration = self.service.registration;
        let Some(registration) = registration.filter(|it| it.settings.methods.ussd) else {
            return;
        };
        let country = registration.number.international_code();
        let dummy = match registration.number.call_type() {
            CallType::Team => FunctionalNumber::dummy_shunting(country),
            _ => FunctionalNumber::dummy_train(country),
        };
        self.dialogues.cancel(|job| job.purpose == Purpose::Pull);
        self.dialogues.push(Job::new(Purpose::Pull, dummy));
    }
}
