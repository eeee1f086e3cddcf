//! `/metrics`, for Prometheus.

mod admit;
mod recorder;
mod report;

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::SystemTime,
};

use actix_web::{HttpRequest, HttpResponse, http::header, web::Data};
use deckle_service::{
    Caller, Cms, Error, Result,
    statistics::{self, Backlog, Probe},
};
use prometheus_client::{encoding::prometheus_text, registry::Registry};
use tokio::time::timeout;

use super::{graphql::Endpoint, reply::Refusal, request_log::request_id};
use crate::settings::{MetricsSettings, Settings};
pub(super) use recorder::Recorder;
use report::Report;

/// What all the workers of a server share.
pub(super) struct Monitor {
    pub probe: Probe,
    settings: MetricsSettings,
    started: SystemTime,
    recorders: Mutex<Vec<Arc<Recorder>>>,
}

impl Monitor {
    pub fn new(cms: &Cms, settings: &Settings) -> Self {
        let (probe, settings) = (Probe::new(cms.clone()), settings.metrics.clone());
        Self { probe, settings, started: SystemTime::now(), recorders: Mutex::default() }
    }

    /// A new one, for one worker.
    pub fn recorder(&self) -> Arc<Recorder> {
        let recorder = Arc::new(Recorder::new());
        self.recorders().push(recorder.clone());
        recorder
    }

    fn recorders(&self) -> MutexGuard<'_, Vec<Arc<Recorder>>> {
        self.recorders.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) async fn answer(monitor: Data<Monitor>, endpoint: Data<Endpoint>, http: HttpRequest) -> HttpResponse {
    match Box::pin(scrape(&monitor, &endpoint, &http)).await {
        Ok(text) => HttpResponse::Ok()
            .insert_header((header::CACHE_CONTROL, "no-store"))
            .content_type(prometheus_text::CONTENT_TYPE)
            .body(text),
        Err(error) => Refusal::of(error, &request_id(&http)).into(),
    }
}

async fn scrape(monitor: &Monitor, endpoint: &Endpoint, http: &HttpRequest) -> Result<String> {
    admit::admit(&monitor.settings, endpoint, http).await?;
    let (readiness, backlog) = tokio::join!(monitor.probe.readiness(), backlog(&endpoint.cms));
    let report = Report {
        recorders: monitor.recorders().clone(),
        started: monitor.started,
        subscriptions: endpoint.limits.subscriptions.saturating_sub(endpoint.streams.free_places()),
        cached_bytes: endpoint.engine.cached_bytes(),
        readiness,
        backlog,
    };
    let (mut registry, mut text) = (Registry::default(), String::new());
    registry.register_collector(Box::new(report));
    prometheus_text::encode(&mut text, &registry).map_err(Error::internal)?;
    Ok(text)
}

/// The other metrics matter most while the database is down, so they do not wait for it.
async fn backlog(cms: &Cms) -> Option<Backlog> {
    let read = async { statistics::backlog(&cms.read_as(Caller::Operator).await?).await };
    let outcome = timeout(statistics::PATIENCE, read).await.map_err(Error::internal).and_then(|outcome| outcome);
    outcome.inspect_err(|error| tracing::warn!(cause = %error, "the backlog could not be read for /metrics")).ok()
}
