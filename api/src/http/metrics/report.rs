//! One scrape: the workers' counts added up, and what the stores said.

use std::{
    fmt,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    time::SystemTime,
};

use deckle_service::statistics::{Backlog, Health, Readiness};
use prometheus_client::{
    collector::Collector,
    encoding::{DescriptorEncoder, EncodeGaugeValue, EncodeLabelSet, MetricEncoder, NoLabelSet},
    metrics::MetricType,
};

use super::recorder::{BOUNDS, CODES, KINDS, ROUTES, Recorder, STATUSES};

#[derive(Debug)]
pub(super) struct Report {
    pub recorders: Vec<Arc<Recorder>>,
    pub started: SystemTime,
    pub subscriptions: usize,
    pub cached_bytes: u64,
    pub readiness: Readiness,
    /// `None` while the database does not answer.
    pub backlog: Option<Backlog>,
}

impl Collector for Report {
    fn encode(&self, mut out: DescriptorEncoder) -> fmt::Result {
        self.requests(&mut out)?;
        self.durations(&mut out)?;
        self.graphql(&mut out)?;
        self.server(&mut out)?;
        self.backlog.as_ref().map_or(Ok(()), |waiting| backlog(waiting, &mut out))
    }
}

impl Report {
    fn total(&self, count: impl Fn(&Recorder) -> &AtomicU64) -> u64 {
        self.recorders.iter().map(|recorder| count(recorder).load(Relaxed)).sum()
    }

    fn requests(&self, out: &mut DescriptorEncoder) -> fmt::Result {
        let mut family = out.encode_descriptor("deckle_http_requests", "HTTP requests.", None, MetricType::Counter)?;
        for (place, route) in ROUTES.into_iter().enumerate() {
            for status in 0..STATUSES {
                let total = self.total(|it| &it.routes[place].statuses[status]);
                if total > 0 {
                    counter(&mut family, &[("route", route), ("status", status.to_string().as_str())], total)?;
                }
            }
        }
        Ok(())
    }

    fn durations(&self, out: &mut DescriptorEncoder) -> fmt::Result {
        let (name, help) = ("deckle_http_request_duration_seconds", "The time until an answer began.");
        let mut family = out.encode_descriptor(name, help, None, MetricType::Histogram)?;
        let seconds = |microseconds: u64| microseconds as f64 / 1e6;
        for (place, route) in ROUTES.into_iter().enumerate() {
            let bounds = BOUNDS.into_iter().map(seconds).chain([f64::INFINITY]).enumerate();
            let buckets: Vec<_> =
                bounds.map(|(bucket, bound)| (bound, self.total(|it| &it.routes[place].buckets[bucket]))).collect();
            let sum = seconds(self.total(|it| &it.routes[place].microseconds));
            let count = buckets.iter().map(|(_, count)| count).sum();
            family.encode_family(&[("route", route)])?.encode_histogram::<NoLabelSet>(sum, count, &buckets, None)?;
        }
        Ok(())
    }

    fn graphql(&self, out: &mut DescriptorEncoder) -> fmt::Result {
        let (name, help) = ("deckle_graphql_operations", "GraphQL operations, by any transport.");
        let mut family = out.encode_descriptor(name, help, None, MetricType::Counter)?;
        for (place, kind) in KINDS.into_iter().enumerate() {
            counter(&mut family, &[("kind", kind)], self.total(|it| &it.operations[place]))?;
        }
        let (name, help) = ("deckle_graphql_errors", "Errors in the answers to GraphQL operations.");
        let mut family = out.encode_descriptor(name, help, None, MetricType::Counter)?;
        for (place, code) in CODES.into_iter().enumerate() {
            let code = serde_json::json!(code);
            counter(&mut family, &[("code", code.as_str().unwrap_or_default())], self.total(|it| &it.errors[place]))?;
        }
        let (name, help) = ("deckle_cache_hits", "Queries that were answered from the cache.");
        let mut family = out.encode_descriptor(name, help, None, MetricType::Counter)?;
        family.encode_counter::<NoLabelSet, _, u64>(&self.total(|it| &it.cache_hits), None)?;
        gauge(out, "deckle_cache_bytes", "What the cache of answers holds.", self.cached_bytes)?;
        gauge(out, "deckle_subscriptions", "Open subscriptions.", self.subscriptions)
    }

    fn server(&self, out: &mut DescriptorEncoder) -> fmt::Result {
        let mut family =
            out.encode_descriptor("deckle_store_up", "1 if the store answers and has room.", None, MetricType::Gauge)?;
        for (store, health) in [("database", self.readiness.database), ("files", self.readiness.files)] {
            family.encode_family(&[("store", store)])?.encode_gauge(&i64::from(health == Health::Ok))?;
        }
        let mut family = out.encode_descriptor("deckle_build_info", "Deckle's version.", None, MetricType::Gauge)?;
        family.encode_family(&[("version", env!("CARGO_PKG_VERSION"))])?.encode_gauge(&1_i64)?;
        let started = self.started.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs();
        gauge(out, "process_start_time_seconds", "When the server started, in Unix time.", started)?;
        let Some(bytes) = resident_bytes() else { return Ok(()) };
        gauge(out, "process_resident_memory_bytes", "The memory that the process holds.", bytes)
    }
}

fn backlog(backlog: &Backlog, out: &mut DescriptorEncoder) -> fmt::Result {
    gauge(out, "deckle_last_change", "The number of the last entry in the change log.", backlog.last_change)?;
    gauge(out, "deckle_webhook_lag_changes", "How far the slowest running webhook is behind.", backlog.webhook_lag)?;
    for (name, help, count) in [
        ("deckle_webhooks_paused", "Paused webhooks.", backlog.paused_webhooks),
        ("deckle_webhook_deliveries_pending", "Deliveries that wait for an attempt.", backlog.pending_deliveries),
        ("deckle_webhook_deliveries_failed", "Logged deliveries that were given up.", backlog.failed_deliveries),
        ("deckle_schedules_pending", "Schedules that are not carried out yet.", backlog.pending_schedules),
        ("deckle_schedules_overdue", "Pending schedules whose time has come.", backlog.overdue_schedules),
        ("deckle_tasks_overdue", "Enabled tasks whose time has come.", backlog.overdue_tasks),
    ] {
        gauge(out, name, help, count)?;
    }
    Ok(())
}

fn counter(family: &mut MetricEncoder, labels: &impl EncodeLabelSet, count: u64) -> fmt::Result {
    family.encode_family(labels)?.encode_counter::<NoLabelSet, _, u64>(&count, None)
}

fn gauge(out: &mut DescriptorEncoder, name: &str, help: &str, value: impl EncodeGaugeValue) -> fmt::Result {
    out.encode_descriptor(name, help, None, MetricType::Gauge)?.encode_gauge(&value)
}

/// Only Linux has the file.
fn resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    Some(kibibytes.parse::<u64>().ok()? * 1024)
}
