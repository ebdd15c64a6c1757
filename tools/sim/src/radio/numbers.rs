//! Functional numbers, and the eREC service that rides on them (O-3151 §4.3, §6, §10 a).

use erec_node::codec::{
    Answer, Bulk, CallType, Detail, FunctionCode, FunctionalNumber, Grant, InternationalCode,
    Operation, Outcome, Request,
};

use super::{
    Cell, Change, Note, Radio,
    ussd::{Job, Purpose},
};

/// The leading driver's number on the same train.
fn lead(number: FunctionalNumber) -> FunctionalNumber {
    number.with_function_code(FunctionCode::LEADING_DRIVER)
}

/// What `number` is called in `country`. Only train numbers move (EIRENE SRS §9.2.3).
fn moved(number: FunctionalNumber, country: InternationalCode) -> Option<FunctionalNumber> {
    if number.international_code() == country {
        return Some(number);
    }
    let there = FunctionalNumber::from_national(country, &number.national()).ok();
    there.filter(|it| it.call_type() == CallType::Train)
}

impl Radio {
    /// The number that names the radio to a controller (EIRENE FRS §13.3.2).
    pub(super) fn own_number(&self) -> Option<FunctionalNumber> {
        let here = self.roaming.selected.map(|it| it.international_code);
        self.numbers.iter().copied().min_by_key(|number| {
            let foreign = Some(number.international_code()) != here;
            (
                number.call_type().digit(),
                foreign,
                *number != lead(*number),
            )
        })
    }

    pub(super) fn register(&mut self, number: FunctionalNumber) {
        self.dialogues.push(Job::new(Purpose::Register, number));
    }

    pub(super) fn deregister(&mut self, number: FunctionalNumber) {
        let registers = |job: &Job| matches!(job.purpose, Purpose::Register | Purpose::Arrive);
        (self.dialogues).cancel(|job| registers(job) && job.number == number && job.bulk.is_none());
        self.release(number);
        self.end_service_with(number);
        self.dialogues.push(Job::new(Purpose::Deregister, number));
    }

    /// §7.2 h 2, whatever the outcome. A number of the network left behind does not count.
    fn end_service_with(&mut self, number: FunctionalNumber) {
        if self.serves(number) {
            self.end_service(Change::Deregistered);
        }
    }

    /// Whether a request about `number` bears on the radio's present eREC registration.
    fn serves(&self, number: FunctionalNumber) -> bool {
        let country = (self.service.registration).map(|it| it.number.international_code());
        number.carries_erec() && country == Some(number.international_code())
    }

    /// Registers in the network just selected, and only then leaves the others (§10 a).
    pub(super) fn arrive(&mut self, country: InternationalCode, crossed: bool) {
        use Purpose::{Arrive, Arrived, Depart};
        (self.dialogues).cancel(|job| matches!(job.purpose, Arrive | Arrived | Depart));
        let held = self.numbers.iter().filter(|it| it.carries_erec());
        let mut wanted = Vec::from_iter(held.filter_map(|it| moved(*it, country)));
        let was_served = self.service.to_tell.contains(&country);
        if wanted.is_empty() && self.config.knows_erec() && (crossed || was_served) {
            wanted.push(self.dummy(country));
        }
        self.queue_all(Arrive, wanted);
        self.dialogues.push(Job::new(Arrived, self.dummy(country)));
    }

    /// A number is erased only once its successor is held (EIRENE SRS §11.3.13 to §11.3.15).
    fn depart(&mut self, here: InternationalCode) {
        let replaced = |old: &FunctionalNumber| {
            moved(*old, here).is_some_and(|new| new != *old && self.numbers.contains(&new))
        };
        let old = Vec::from_iter(self.numbers.iter().copied().filter(replaced));
        self.queue_all(Purpose::Depart, old);
        // §6.2 d: where no number is erased, a dummy ends eREC service.
        for country in self.service.to_tell.clone() {
            if country != here {
                (self.dialogues).push(Job::new(Purpose::Depart, self.dummy(country)));
            }
        }
    }

    fn dummy(&self, country: InternationalCode) -> FunctionalNumber {
        match self.shunting {
            true => FunctionalNumber::dummy_shunting(country),
            false => FunctionalNumber::dummy_train(country),
        }
    }

    /// A job for each number, or in bulk one for each leading driver (O-8300 §2.4.2 step 6).
    fn queue_all(&mut self, purpose: Purpose, mut numbers: Vec<FunctionalNumber>) {
        numbers.sort_unstable_by_key(|it| (lead(*it), *it != lead(*it), *it));
        numbers.dedup();
        while !numbers.is_empty() {
            let first = numbers.remove(0);
            let beside = numbers.iter().take_while(|it| lead(**it) == first).take(9);
            let codes = Vec::from_iter(beside.map(|it| it.function_code()));
            let mut job = Job::new(purpose, first);
            if self.config.bulk && first.call_type() == CallType::Train && !codes.is_empty() {
                numbers.drain(..codes.len());
                job.bulk = Bulk::new(codes).ok();
            }
            self.dialogues.push(job);
        }
    }

    /// E 12 T 6001 §6.1.1.3: a cab radio interrogates all its numbers with the same root.
    pub(super) fn check_numbers(&mut self, erased: FunctionalNumber) {
        for &number in self.numbers.iter().filter(|it| lead(**it) == lead(erased)) {
            let named = number == erased;
            (self.dialogues).push(Job::new(Purpose::Check { named }, number));
        }
    }

    /// What to send for `job` now; nothing if it needs no request.
    pub(super) fn request_for(&mut self, job: &Job, cell: Cell) -> Option<Request> {
        let (number, bulk) = (job.number, job.bulk.clone());
        let carries_erec = self.config.knows_erec() && number.carries_erec();
        let operation = match job.purpose {
            Purpose::Register | Purpose::Pull | Purpose::Arrive => {
                let served = job.purpose == Purpose::Arrive && self.settings().is_some();
                // It could not use another network's grant (§10 c).
                let here = number.international_code() == cell.network.international_code;
                let erec = (carries_erec && here && !served).then(|| cell.id.into());
                Operation::Register { bulk, erec }
            }
            Purpose::Deregister | Purpose::Depart => {
                // A registration that was ahead in the queue may have begun service again.
                self.end_service_with(number);
                let country = number.international_code();
                let erec = carries_erec && self.service.to_tell.contains(&country);
                if number.is_dummy() && !erec {
                    return None;
                }
                Operation::Erase { bulk, erec }
            }
            Purpose::Check { .. } => Operation::Interrogate,
            Purpose::Arrived => {
                self.depart(number.international_code());
                return None;
            }
        };
        Some(Request { number, operation })
    }

    /// Takes the answer to `job`, or its absence after the last repeat.
    pub(super) fn conclude(&mut self, job: &Job, answer: Option<&Answer>) {
        match (job.purpose, answer) {
            (Purpose::Register | Purpose::Arrive, Some(answer)) => self.registered(job, answer),
            // A node that has answered takes the radio to be in Standby, and withdraws nothing.
            (Purpose::Register, None) if self.serves(job.number) && !self.sectors().is_empty() => {
                self.lose_sectors(Change::Unanswered);
            }
            (Purpose::Pull, Some(answer)) => self.pulled(job, answer),
            (Purpose::Check { named }, Some(answer)) => self.checked(job.number, named, answer),
            (Purpose::Deregister | Purpose::Depart, _) => {
                job.numbers().for_each(|number| self.release(number));
                if job.number.carries_erec() {
                    let country = job.number.international_code();
                    self.service.to_tell.retain(|it| *it != country);
                }
            }
            _ => {}
        }
    }

    fn registered(&mut self, job: &Job, answer: &Answer) {
        for number in job.numbers().filter(|number| !number.is_dummy()) {
            let granted = match &answer.detail {
                Some(Detail::Bulk { done, .. }) => done.contains(&number.function_code()),
                _ => answer.outcome.is_success(),
            };
            if !granted {
                self.note(Note::Refused(number, answer.outcome));
                self.release(number);
            } else if !self.numbers.contains(&number) {
                self.numbers.push(number);
                self.note(Note::Holds(number));
            }
        }
        // A network without eREC answers without a grant (§6.1 b).
        match answer.erec.filter(|_| self.config.knows_erec()) {
            Some(Grant::Update(update))
                if job.number.call_type() == CallType::Train && self.serves(job.number) =>
            {
                self.update_by_ussd(update)
            }
            Some(grant) => self.begin_service(job.number, grant),
            None => {}
        }
    }

    fn pulled(&mut self, job: &Job, answer: &Answer) {
        match answer.erec {
            Some(Grant::Update(update)) => self.update_by_ussd(update),
            // The node took it for a registration, and any sectors follow in a push.
            Some(grant) => self.begin_service(job.number, grant),
            None => self.note(Note::Refused(job.number, answer.outcome)),
        }
    }

    fn checked(&mut self, number: FunctionalNumber, named: bool, answer: &Answer) {
        let lost = match answer.detail {
            Some(Detail::Holder(holder)) => self.config.msisdn.map_or(named, |own| own != holder),
            _ => answer.outcome == Outcome::NOT_REGISTERED,
        };
        if lost {
            self.release(number);
        }
    }

    fn release(&mut self, number: FunctionalNumber) {
        if self.numbers.contains(&number) {
            self.numbers.retain(|it| *it != number);
            self.note(Note::Released(number));
        }
    }
}
