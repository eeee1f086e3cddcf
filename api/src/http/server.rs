//! Starting and stopping.

use std::{io, net::SocketAddr, time::Duration};

use actix_web::{App, HttpServer, dev::ServerHandle, middleware::from_fn, web::Data};
use deckle_schema::Engine;
use futures_util::FutureExt;
use tokio::{
    runtime::Handle,
    task::{JoinHandle, JoinSet},
};

use super::{
    cors,
    graphql::Endpoint,
    metrics::Monitor,
    request_log, routes,
    stream::{self, Streams},
};
use crate::settings::Settings;

const DRAIN_SECONDS: u64 = 30;

/// A running server. Dropping it stops it at once.
pub struct Server {
    address: SocketAddr,
    handle: ServerHandle,
    streams: Streams,
    task: JoinHandle<io::Result<()>>,
    background: JoinSet<()>,
}

/// Starts to serve, on threads of its own. Call it inside a tokio runtime.
pub fn start(cms: deckle_service::Cms, engine: Engine, settings: &Settings) -> io::Result<Server> {
    let runtime = Handle::try_current().map_err(io::Error::other)?;
    let (limits, origins) = (settings.limits.clone(), settings.cors.origins.clone());
    let (trusted_proxies, cdn_seconds) = (settings.trusted_proxies.clone(), settings.cache.cdn_seconds);
    let (streams, longest_stall) = (Streams::new(settings), Duration::from_secs(limits.stalled_seconds));
    let shared = streams.clone();
    let monitor = Data::new(Monitor::new(&cms, settings));
    let mut server = HttpServer::new(move || {
        App::new()
            .app_data(Data::new(Endpoint {
                cms: cms.clone(),
                engine: engine.clone(),
                limits: limits.clone(),
                streams: shared.clone(),
                trusted_proxies: trusted_proxies.clone(),
                metrics: monitor.recorder(),
                cdn_seconds,
            }))
            .app_data(monitor.clone())
            .configure(routes)
            .wrap(cors::middleware(&origins))
            .wrap(from_fn(request_log::record))
    })
    // actix would drop running requests at SIGINT, and take the signals from a program that embeds Deckle.
    .disable_signals()
    .shutdown_timeout(DRAIN_SECONDS)
    .on_connect(move |connection, _| stream::bound_stalls(connection, longest_stall))
    .tcp_nodelay(true);
    if let Some(workers) = settings.workers {
        server = server.workers(workers.max(1));
    }

    let listen = settings.listen;
    let server = server
        .bind(listen)
        .map_err(|error| io::Error::new(error.kind(), format!("cannot listen on {listen}: {error}")))?;
    let address = server.addrs().first().copied().unwrap_or(listen);
    let mut running = server.run();
    // The first poll starts the workers, so a failure to do so is reported here.
    if let Some(outcome) = (&mut running).now_or_never() {
        return Err(outcome.err().unwrap_or_else(|| io::Error::other("the server stopped as it started")));
    }
    Ok(Server { address, streams, handle: running.handle(), task: runtime.spawn(running), background: JoinSet::new() })
}

impl Server {
    /// The work ends with the server.
    pub(crate) fn with(mut self, background: JoinSet<()>) -> Self {
        self.background = background;
        self
    }

    /// With the real port, where the settings asked for port 0.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Takes no more connections, ends subscriptions, and gives running requests 30 seconds to finish.
    pub async fn stop(mut self) {
        self.streams.stop();
        // First, since a connection to the database ends with the worker that opened it.
        self.background.shutdown().await;
        self.handle.stop(true).await;
        let _ = (&mut self.task).await;
    }

    /// Serves until SIGINT or SIGTERM, then stops. A second signal ends the wait for running requests.
    pub async fn wait(mut self) {
        tokio::select! {
            () = stop_signal() => tracing::info!("stopping once running requests have finished"),
            outcome = &mut self.task => return tracing::error!(?outcome, "the server stopped by itself"),
        }
        tokio::select! {
            () = self.stop() => {}
            () = stop_signal() => tracing::warn!("stopping without waiting for running requests"),
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // The call sends the order. Its future only reports the outcome.
        drop(self.handle.stop(false));
    }
}

async fn stop_signal() {
    if let Err(error) = next_signal().await {
        tracing::error!(%error, "cannot listen for signals, so stopping will not be graceful");
        std::future::pending().await
    }
}

#[cfg(unix)]
async fn next_signal() -> io::Result<()> {
    use tokio::signal::unix::{SignalKind, signal};

    let mut terminate = signal(SignalKind::terminate())?;
    tokio::select! {
        outcome = tokio::signal::ctrl_c() => outcome,
        _ = terminate.recv() => Ok(()),
    }
}

#[cfg(not(unix))]
async fn next_signal() -> io::Result<()> {
    tokio::signal::ctrl_c().await
}
