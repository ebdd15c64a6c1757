//! Follow Me: who holds which functional number (E 12 T 6001 §4).
//!
//! Which outcome code each refusal gets is unconfirmed: TS 23.094 figures 4.6 to 4.8 were not read.

use super::Step;
use crate::{
    Binding, NumberKind, Refusal, Reply, Stored,
    codec::{
        Answer, Bulk, CallType, Detail, FunctionalNumber, Msisdn, Operation, Outcome, Request,
    },
};

/// Registers or erases one number.
type Action<'a> = fn(&mut Step<'a>, Msisdn, FunctionalNumber) -> Stored<Outcome>;

impl<'a> Step<'a> {
    pub(super) fn ussd(&mut self, from: Msisdn, text: &str) -> Stored<Reply> {
        let (answer, fault) = match Request::parse_tolerantly(text) {
            Ok((request, _)) if !self.node.network.keeps(request.number) => {
                (Answer::refusal(text, Outcome::UNKNOWN_NUMBER), None)
            }
            Ok((request, flaw)) => (self.request(from, &request)?, flaw),
            Err(fault) => (Answer::refusal(text, fault.outcome()), Some(fault)),
        };
        Ok(Reply::Ussd {
            answer,
            fault,
            doubt: self.doubt,
        })
    }

    /// The form in which the records know `number`: the plain one, unless they hold
    /// its train with just these surplus zeros. Such a train lasts until it is erased.
    pub(super) fn as_kept(&mut self, number: FunctionalNumber) -> Stored<FunctionalNumber> {
        let plain = number.plain();
        let as_written = number != plain && !self.records.bindings_beside(number)?.is_empty();
        Ok(if as_written { number } else { plain })
    }

    fn request(&mut self, from: Msisdn, request: &Request) -> Stored<Answer> {
        let number = self.as_kept(request.number)?;
        match request.operation {
            Operation::Register { ref bulk, erec } => {
                let mut answer = match bulk {
                    Some(bulk) => {
                        self.bulk(from, number, bulk, Outcome::BULK_REGISTERED, Self::register)?
                    }
                    None => self.register(from, number)?.into(),
                };
                if let Some(location) = erec.filter(|_| number.carries_erec() && granted(&answer)) {
                    answer.erec = Some(self.serve(from, number, location.cell())?);
                }
                Ok(answer)
            }
            Operation::Erase { ref bulk, erec } => {
                // The mobile leaves eREC service whatever becomes of the number,
                // which a supervisor may have taken from it.
                if erec && number.carries_erec() {
                    self.deregister(from)?;
                }
                match bulk {
                    Some(bulk) => self.bulk(from, number, bulk, Outcome::BULK_ERASED, Self::erase),
                    None if number.is_dummy() => Ok(Outcome::ERASED.into()),
                    None => self.erase(from, number).map(Answer::from),
                }
            }
            Operation::ForcedErase { holder } => self.force(from, number, holder).map(Answer::from),
            Operation::Interrogate => Ok(match self.records.binding(number)? {
                Some(binding) => Answer {
                    detail: Some(Detail::Holder(binding.holder)),
                    ..Outcome::INTERROGATED.into()
                },
                None => Outcome::NOT_REGISTERED.into(),
            }),
        }
    }

    /// E 12 T 6001 §4.2.4.3: each code succeeds or fails on its own, 01 included.
    fn bulk(
        &mut self,
        from: Msisdn,
        lead: FunctionalNumber,
        asked: &Bulk,
        outcome: Outcome,
        action: Action<'a>,
    ) -> Stored<Answer> {
        let config = &self.node.config.follow_me;
        let own = config.bulk_codes.as_ref();
        // A team's last digits name another team, not another function.
        let own = own.filter(|_| super::positions::has_functions(lead) && !lead.is_dummy());
        let own = own.filter(|_| config.bulk_override || asked.codes().is_empty());
        let (mut done, mut failed) = (Vec::new(), Vec::new());
        for &code in [lead.function_code()]
            .iter()
            .chain(own.unwrap_or(asked).codes())
        {
            let number = lead.with_function_code(code);
            // O-3151 §6.2 h: on a dummy, Follow Me does not act.
            let succeeds = match lead.is_dummy() {
                true => number == lead,
                false => action(self, from, number)?.is_success(),
            };
            match succeeds {
                true => done.push(code),
                false => failed.push(code),
            }
        }
        Ok(Answer {
            detail: Some(Detail::Bulk { done, failed }),
            ..outcome.into()
        })
    }

    fn register(&mut self, holder: Msisdn, number: FunctionalNumber) -> Stored<Outcome> {
        // O-3151 §6.4 b: a dummy only carries eREC information.
        if number.is_dummy() {
            return Ok(Outcome::REGISTERED);
        }
        let config = &self.node.config.follow_me;
        let class = config.classes.get(holder).unwrap_or(&config.may_register);
        if !class.contains(&NumberKind::of(number)) {
            return Ok(Outcome::NOT_AUTHORISED);
        }
        match self.records.binding(number)? {
            // A repeat after a lost answer must succeed.
            Some(binding) if binding.holder == holder => return Ok(Outcome::REGISTERED),
            Some(_) => return Ok(Outcome::ALREADY_REGISTERED),
            None => {}
        }
        if self.records.bindings_of(holder)?.len() >= config.max_numbers {
            return Ok(Outcome::OPERATOR_BARRED);
        }
        self.records.add_binding(&Binding {
            number,
            holder,
            since: self.now,
        })?;
        Ok(Outcome::REGISTERED)
    }

    fn erase(&mut self, holder: Msisdn, number: FunctionalNumber) -> Stored<Outcome> {
        Ok(match self.records.binding(number)? {
            Some(binding) if binding.holder == holder => {
                self.records.remove_binding(number)?;
                self.lost(holder, number)?;
                Outcome::ERASED
            }
            Some(_) => Outcome::NOT_THE_HOLDER,
            None => Outcome::NOT_REGISTERED,
        })
    }

    fn force(&mut self, by: Msisdn, number: FunctionalNumber, holder: Msisdn) -> Stored<Outcome> {
        if self.node.config.follow_me.supervisors.get(by).is_none() {
            return Ok(Outcome::NOT_AUTHORISED);
        }
        let outcome = self.erase(holder, number)?;
        // E 12 T 6001 §6.1.1: told if it was "by another subscriber".
        if outcome == Outcome::ERASED && holder != by {
            self.notify_erasure(holder, number, Some(by))?;
        }
        Ok(outcome)
    }

    pub(super) fn remove_number(
        &mut self,
        number: FunctionalNumber,
        notify: bool,
        confirmed: bool,
    ) -> Stored<Reply> {
        let number = self.as_kept(number)?;
        let Some(binding) = self.records.binding(number)? else {
            return Ok(Reply::Number(None));
        };
        if number.call_type() == CallType::Engine && !confirmed {
            return Ok(Reply::Refused(Refusal::NeedsConfirmation));
        }
        self.erase(binding.holder, number)?;
        if notify {
            self.notify_erasure(binding.holder, number, None)?;
        }
        Ok(Reply::Number(Some(binding)))
    }
}

/// Whether Follow Me accepted a registration, or in bulk any part of it.
fn granted(answer: &Answer) -> bool {
    match &answer.detail {
        Some(Detail::Bulk { done, .. }) => !done.is_empty(),
        _ => answer.outcome.is_success(),
    }
}
