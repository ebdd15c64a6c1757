//! Network-initiated USSD: pushes (O-3151 §4.5 b, §6.3) and the notification
//! of a forced erasure (E 12 T 6001 §6.1.1), each with its own rule for repeats.

use std::time::Duration;

use super::Step;
use crate::{
    Delivery, Mobile, Notice, Outgoing, Stored, Tick, Told, Topic, UpdateState,
    codec::{FunctionalNumber, Msisdn, Notification, SectorList},
};

/// How long a notification waits for a way to send it. All its repeats fit in this.
pub(super) const KEPT: Duration = Duration::from_secs(86_400);

impl Step<'_> {
    /// Starts a push, in place of any that is still being retried.
    pub(super) fn push(&mut self, mut mobile: Mobile, told: Told) -> Stored<Notice> {
        self.cancel_push(mobile.msisdn)?;
        mobile.told = Some(told);
        self.records.put_mobile(&mobile)?;
        self.add_notice(mobile.msisdn, Topic::Sectors)
    }

    pub(super) fn cancel_push(&mut self, msisdn: Msisdn) -> Stored<()> {
        let config = &self.node.config.erec;
        let under_way = config.push_timeout * config.push_retries.saturating_add(1);
        for notice in self.records.notices_to(msisdn)? {
            match (notice.topic, notice.due, notice.attempts) {
                (Topic::Sectors, Some(_), 0) => self.records.remove_notice(notice.id)?,
                (Topic::Sectors, Some(_), _) => self.records.update_notice(&Notice {
                    due: None,
                    expires: self.now.plus(under_way),
                    ..notice
                })?,
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn notify_erasure(
        &mut self,
        to: Msisdn,
        number: FunctionalNumber,
        supervisor: Option<Msisdn>,
    ) -> Stored<()> {
        for earlier in self.records.notices_to(to)? {
            if matches!(earlier.topic, Topic::Erasure { number: it, .. } if it == number) {
                self.records.remove_notice(earlier.id)?;
            }
        }
        self.add_notice(to, Topic::Erasure { number, supervisor })?;
        Ok(())
    }

    pub(super) fn add_notice(&mut self, to: Msisdn, topic: Topic) -> Stored<Notice> {
        let mut notice = Notice {
            id: 0,
            to,
            topic,
            attempts: 0,
            due: Some(self.now),
            expires: self.now.plus(KEPT),
        };
        notice.id = self.records.add_notice(&notice)?;
        Ok(notice)
    }

    /// Sends a notice that is due, gives it up, or drops it if it is true no longer.
    pub(super) fn attempt(&mut self, mut notice: Notice, tick: &mut Tick) -> Stored<()> {
        let config = &self.node.config;
        let (repeats, wait) = match notice.topic {
            Topic::Sectors => (config.erec.push_retries, config.erec.push_timeout),
            Topic::Erasure { .. } => (
                config.follow_me.notify_repeats,
                config.follow_me.notify_interval,
            ),
        };
        if notice.attempts > repeats {
            tick.abandoned.push(notice);
            return self.finish(notice, UpdateState::Failed);
        }
        let Some(notification) = self.wording(&mut notice)? else {
            return self.records.remove_notice(notice.id);
        };
        // The next time is stored before the message leaves. So a crash loses
        // no repeat, and another node on the same store does not send this one too.
        notice.attempts += 1;
        notice.due = Some(self.now.plus(wait));
        self.records.update_notice(&notice)?;
        tick.outgoing.push(Outgoing {
            id: notice.id,
            to: notice.to,
            notification,
            attempt: notice.attempts,
        });
        Ok(())
    }

    /// What `notice` says now. A push whose position has gone stale while it
    /// waited is replaced by one with the NULL update.
    fn wording(&mut self, notice: &mut Notice) -> Stored<Option<Notification>> {
        if let Topic::Erasure { number, supervisor } = notice.topic {
            let holder = self.records.binding(number)?.map(|it| it.holder);
            let still_lost = holder != Some(notice.to);
            return Ok(still_lost.then_some(Notification::ForcedErasure { number, supervisor }));
        }
        let mobile = self.registered(notice.to)?;
        // Its registration has ended since, so nothing vouches for any sectors that it has.
        let Some((mobile, old)) = mobile.and_then(|mobile| Some((mobile, mobile.told?))) else {
            return Ok(Some(Notification::Update(self.update(SectorList::NULL))));
        };
        let new = self.told(notice.to)?;
        if new.sectors != old.sectors {
            *notice = self.push(mobile, new)?;
        }
        Ok(Some(Notification::Update(self.update(new.sectors))))
    }

    pub(super) fn delivered(&mut self, id: u64, outcome: Delivery) -> Stored<()> {
        let Some(notice) = self.records.notice(id)?.filter(|it| it.attempts > 0) else {
            return Ok(());
        };
        let state = match outcome {
            Delivery::Acknowledged => UpdateState::Acknowledged,
            Delivery::SentNotConfirmable => UpdateState::SentNotConfirmable,
            Delivery::Undeliverable => UpdateState::Failed,
            Delivery::Failed => return Ok(()),
        };
        if notice.due.is_some() {
            return self.finish(notice, state);
        }
        self.records.remove_notice(id)?;
        // A superseded push may have arrived after the update that replaced it,
        // so the mobile may be back in the old sector.
        if state != UpdateState::Failed
            && let Some(mobile) = self.registered(notice.to)?
            && mobile
                .told
                .is_none_or(|it| it.state != UpdateState::Pending)
        {
            let told = self.told(notice.to)?;
            self.push(mobile, told)?;
        }
        Ok(())
    }

    fn finish(&mut self, notice: Notice, state: UpdateState) -> Stored<()> {
        if notice.topic == Topic::Sectors
            && let Some(mut mobile) = self.registered(notice.to)?
            && let Some(told) = &mut mobile.told
        {
            told.state = state;
            self.records.put_mobile(&mobile)?;
        }
        self.records.remove_notice(notice.id)
    }
}
