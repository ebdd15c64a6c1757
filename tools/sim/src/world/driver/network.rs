//! Carries out what the MSCs and the nodes decide.

use erec::CallReference;

use super::parts::World;
use crate::{
    trace::StepKind,
    world::{
        calls::{self, Grant, REFRESH_MS},
        decided::Decided,
        feed,
        message::{About, Due, Message, Party, Report, ToNode, ToSwitch},
    },
};

impl World<'_> {
    /// Says whether the MSC took it without a refusal.
    pub(super) fn serve_switch(&mut self, message: ToSwitch) -> bool {
        let decided = (self.switching).receive(&mut self.air, &self.calls, &self.records, message);
        let refused = (decided.iter()).any(|it| matches!(it, Decided::Refuse { .. }));
        decided.into_iter().for_each(|it| self.follow_switch(it));
        !refused
    }

    fn follow_switch(&mut self, decided: Decided) {
        let air = &mut self.air;
        match decided {
            Decided::Start {
                grant,
                by,
                origin,
                connect,
            } => {
                let call = self.calls.start(air, &mut self.records, &grant, by, origin);
                if let Some((train, _)) = origin {
                    self.refusals.succeeded(train);
                }
                self.set_up_cells(call, &grant);
                let air = &mut self.air;
                calls::invite(air, call, &grant);
                (self.link).call_started(air, &self.records, call, &grant.area, origin.is_some());
                calls::start_timers(air, call, &grant.area);
                if let Some(connect) = connect {
                    connect.send(air, About::Call(call));
                }
            }
            Decided::Extend {
                call,
                grant,
                connect,
            } => {
                self.set_up_cells(call, &grant);
                if let Some(connect) = connect {
                    connect.send(&mut self.air, About::Call(call));
                }
            }
            Decided::Admit {
                dispatcher,
                reference,
            } => {
                if let Some(call) = self.records.latest(reference) {
                    let name = &air.map.datafill.dispatchers[dispatcher].name;
                    self.records.add_dispatcher(call, name);
                }
            }
            Decided::End(call, why) => self.end_call(call, why),
            Decided::Ending(call, ending) => {
                (self.calls.running.entry(call)).and_modify(|it| it.ending = ending);
            }
            Decided::Refuse {
                switch,
                caller,
                reason,
            } => {
                self.refusals
                    .refuse(air, Party::Switch(switch), caller, reason);
            }
            Decided::Reply(reply) => reply.send(air, About::Nothing),
            Decided::Listen(train) => self.notifications.read(air, &self.calls, train),
            Decided::Reject {
                anchor,
                relay,
                talker,
                cause,
            } => {
                let parties = (Party::Switch(anchor), Party::Switch(relay));
                let message = Message::Switch(ToSwitch::Rejected { talker, cause });
                air.send(parties, StepKind::Trunk, format_args!("refused"), message);
            }
        }
    }

    fn set_up_cells(&mut self, call: usize, grant: &Grant) {
        (self.switching).name_originator(grant, &self.calls.running[&call]);
        for train in self.calls.add_share(&self.air, call, grant) {
            (self.notifications).notify(&mut self.air, &self.calls, train, Some(call));
        }
    }

    /// Renews the leases. A call whose reference a register no longer holds must end.
    pub(super) fn refresh(&mut self, call: usize) {
        let Some(running) = self.calls.running.get(&call) else {
            return;
        };
        match self.switching.refresh(self.air.now, running) || running.ending {
            true => self.air.after(REFRESH_MS, Due::Refresh(call)),
            false => self.end_call(call, "an MSC has released it"),
        }
    }

    /// Clears a call in every MSC, unless it has ended.
    pub(super) fn end_call(&mut self, call: usize, why: &str) {
        let air = &mut self.air;
        if let Some(ended) = self.calls.end(air, &mut self.records, call, why) {
            self.link.call_ended(air, &self.records, call);
            self.switching.release(&ended);
            calls::clear(air, &self.records, call, &ended);
        }
    }

    pub(super) fn dispatcher_dials(&mut self, name: &str, reference: CallReference, end: bool) {
        let Ok(dispatcher) = self.air.map.dispatcher(name) else {
            return;
        };
        let switch = self.air.map.anchor(reference);
        self.air.send(
            (Party::Dispatcher(dispatcher), Party::Switch(switch)),
            StepKind::Trunk,
            format_args!("{} 50{reference}", if end { "end" } else { "call to" }),
            Message::Switch(ToSwitch::Dialled {
                dispatcher,
                switch,
                reference,
                end,
            }),
        );
    }

    /// `false` if the node cannot read it.
    pub(super) fn serve_node(&mut self, message: ToNode) -> bool {
        match message {
            ToNode::Ussd(up) => {
                let placed = self
                    .feed
                    .placed(&self.air, up.train)
                    .filter(|it| it.network == up.to);
                if let Some(report) = placed.filter(|_| !self.nodes.holds(up.to, up.train)) {
                    // No feed stands behind it, so it is fresh at every moment.
                    self.nodes.store(&mut self.air, &report, Some(1));
                }
                let served = self.nodes.serve_ussd(&mut self.air, &up);
                self.await_repeat(up.to, up.train);
                served.is_some()
            }
            ToNode::Acknowledge(up, id) => {
                self.nodes.acknowledged(&mut self.air, up.to, up.train, id);
                true
            }
            ToNode::Confirm(up) => {
                let served = self.nodes.serve_confirmation(&mut self.air, &up);
                if let Some(Some(stored)) = &served {
                    self.records.confirmed(&self.air, up.train, up.to, stored);
                }
                served.is_some()
            }
        }
    }

    pub(super) fn wake_node(&mut self, network: usize) {
        for train in self.nodes.wake(&mut self.air, network) {
            self.await_repeat(network, train);
        }
    }

    /// Has the location system report a train, if that has a line.
    pub(super) fn track(&mut self, train: usize) {
        self.nodes.let_go(&mut self.air, train);
        if let Some(report) = self.feed.track(&mut self.air, train) {
            feed::send(&mut self.air, report);
        }
    }

    pub(super) fn store_position(&mut self, report: &Report) {
        let every = self.air.scenario.settings.report_every_ms;
        let every = self.feed.is_steady(report).then_some(every);
        self.nodes.store(&mut self.air, report, every);
        self.await_repeat(report.network, report.train);
    }

    fn await_repeat(&mut self, network: usize, train: usize) {
        let from = self.nodes.wants_repeat(network, train);
        self.feed.repeat_from(&mut self.air, train, from);
    }
}
