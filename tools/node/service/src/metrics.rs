//! What Prometheus is told. No label holds a client's text.

use std::{collections::BTreeMap, time::Duration};

use erec_node::{Counts, Reply};
use erec_node_store::Health;
use prometheus_client::{
    encoding::text::{encode_eof, encode_registry},
    metrics::{
        counter::{ConstCounter, Counter},
        family::Family,
        gauge::{ConstGauge, Gauge},
        histogram::{Histogram, exponential_buckets},
    },
    registry::{Metric, Registry},
};

use crate::log;

const PREFIX: &str = "erec_node";

type Labels = Vec<(&'static str, String)>;
type Counters = Family<Labels, Counter>;

pub(crate) struct Metrics {
    registry: Registry,
    requests: Counters,
    latency: Histogram,
    answers: Counters,
    confirmations: Counters,
    doubts: Counters,
    reloads: Counters,
    pub(crate) connections: Gauge,
    pub(crate) connections_shed: Counter,
}

fn add<M: Metric + Clone>(registry: &mut Registry, name: &str, help: &str, metric: M) -> M {
    registry.register(name, help, metric.clone());
    metric
}

fn count(counters: &Counters, label: &'static str, value: impl ToString) {
    (counters.get_or_create(&vec![(label, value.to_string())])).inc();
}

impl Metrics {
    pub(crate) fn new() -> Self {
        let mut registry = Registry::with_prefix(PREFIX);
        let mut counters = |name, help| add(&mut registry, name, help, Counters::default());
        Self {
            requests: counters("http_requests", "HTTP requests, by route and status"),
            answers: counters("ussd_answers", "Answers to mobiles, by outcome code"),
            confirmations: counters("confirmations_received", "Call confirmations, by result"),
            doubts: counters(
                "positions_doubted",
                "Sectors withheld from a train, by the reason",
            ),
            reloads: counters("datafill_reloads", "Reloads of the datafill, by result"),
            latency: add(
                &mut registry,
                "command_seconds",
                "From queuing an HTTP request's command to its commit",
                Histogram::new(exponential_buckets(0.00025, 2.0, 16)),
            ),
            connections: add(
                &mut registry,
                "http_connections",
                "Open HTTP connections",
                Gauge::default(),
            ),
            connections_shed: add(
                &mut registry,
                "http_connections_shed",
                "Connections closed or turned away at the limit",
                Counter::default(),
            ),
            registry,
        }
    }

    pub(crate) fn requested(&self, route: &str, status: u16) {
        let labels = vec![("route", route.into()), ("status", status.to_string())];
        self.requests.get_or_create(&labels).inc();
    }

    pub(crate) fn waited(&self, time: Duration) {
        self.latency.observe(time.as_secs_f64());
    }

    pub(crate) fn replied(&self, reply: &Reply) {
        if let Reply::Ussd { doubt, .. } | Reply::Position { doubt, .. } = reply
            && let Some(doubt) = doubt
        {
            count(&self.doubts, "doubt", doubt.name());
        }
        match reply {
            Reply::Ussd { answer, .. } => count(&self.answers, "outcome", answer.outcome),
            Reply::Confirmation { answer, repeat, .. } => {
                let result = if *repeat { "repeat" } else { answer.name() };
                count(&self.confirmations, "result", result);
            }
            _ => {}
        }
    }

    pub(crate) fn reloaded(&self, ok: bool) {
        count(&self.reloads, "result", if ok { "ok" } else { "refused" });
    }

    /// OpenMetrics text.
    pub(crate) fn render(&self, now: &Snapshot) -> String {
        let mut text = String::new();
        // Writing to a string does not fail.
        _ = encode_registry(&mut text, &self.registry);
        _ = encode_registry(&mut text, &now.registry());
        _ = encode_eof(&mut text);
        text
    }
}

/// The figures that others keep.
pub(crate) struct Snapshot {
    pub(crate) health: Health,
    pub(crate) parts: Parts,
    /// Missing while the store does not answer.
    pub(crate) counts: Option<Counts>,
    pub(crate) feed_age: Duration,
    pub(crate) clock_offset: f64,
}

impl Snapshot {
    fn registry(&self) -> Registry {
        let Self {
            health,
            parts,
            counts,
            ..
        } = self;
        let mut registry = Registry::with_prefix(PREFIX);
        #[rustfmt::skip]
    let totals = [
            ("commands", "Commands that were committed", health.commands),
            ("commits", "The transactions that held them", health.commits),
            ("commands_failed", "Commands that the store failed", health.failed),
            ("notifications_sent", "Attempts at network-initiated USSD", health.sent),
            ("notifications_abandoned", "Notifications given up", health.abandoned),
            ("registrations_expired", "eREC registrations ended by Tsr", health.expired),
            ("positions_stale", "Positions that went stale", health.stale),
            ("log_lines_dropped", "Lines that standard error did not take", log::dropped()),
        ];
        for (name, help, total) in totals {
            registry.register(name, help, ConstCounter::new(total));
        }
        let queued = ConstGauge::new(health.queued as i64);
        registry.register("queued", "Commands that wait for the store", queued);
        let age = ConstGauge::new(self.feed_age.as_secs_f64());
        registry.register(
            "position_feed_age_seconds",
            "Since the last position, or the start",
            age,
        );
        let offset = ConstGauge::new(self.clock_offset);
        registry.register(
            "clock_offset_seconds",
            "How far the wall clock is ahead of the node's",
            offset,
        );
        let mut gauges = |name, help| {
            add(
                &mut registry,
                name,
                help,
                Family::<Labels, Gauge>::default(),
            )
        };
        let up = gauges("part_up", "Whether a part of the node is healthy");
        for (&part, state) in parts {
            (up.get_or_create(&vec![("part", part.into())])).set(state.is_ok().into());
        }
        if let Some(counts) = counts {
            let records = gauges("records", "Records in the store, by kind");
            for (kind, count) in [
                ("numbers", counts.numbers),
                ("mobiles", counts.mobiles),
                ("positions", counts.positions),
                ("notifications", counts.notifications),
                ("confirmations", counts.confirmations),
            ] {
                (records.get_or_create(&vec![("kind", kind.into())])).set(count as i64);
            }
        }
        registry
    }
}

/// Each part's name, and in a word what is wrong with it.
pub(crate) type Parts = BTreeMap<&'static str, Result<(), &'static str>>;
