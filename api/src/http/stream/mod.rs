//! Connections that stay open: WebSockets and server-sent events.

pub(super) mod events;
mod message;
mod operation;
pub(super) mod socket;

use std::{any::Any, sync::Arc, time::Duration};

use deckle_schema::{Prepared, ResponseError, Subscription};
use deckle_service::{Client, Code};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};

use super::graphql::Endpoint;
use crate::settings::{Origins, Settings};

/// Proxies commonly close a connection that has been silent for 30 or 60 seconds.
const HEARTBEAT: Duration = Duration::from_secs(15);

/// What all the streams of a server share.
#[derive(Clone)]
pub(super) struct Streams {
    places: Arc<Semaphore>,
    stopping: watch::Sender<bool>,
    origins: Origins,
}

impl Streams {
    pub fn new(settings: &Settings) -> Self {
        let places = Arc::new(Semaphore::new(settings.limits.subscriptions));
        Self { places, stopping: watch::Sender::new(false), origins: settings.cors.origins.clone() }
    }

    /// They never finish by themselves, so a server that stops does not wait for them.
    pub fn stop(&self) {
        self.stopping.send_replace(true);
    }

    /// How many more subscriptions there is room for.
    pub fn free_places(&self) -> usize {
        self.places.available_permits()
    }

    async fn stopped(&self) {
        let _ = self.stopping.subscribe().wait_for(|stopping| *stopping).await;
    }
}

/// The subscription counts against the server's limit until its place is dropped.
async fn subscribe(
    endpoint: &Endpoint,
    prepared: Prepared,
    client: Arc<Client>,
    resume: Option<String>,
) -> Result<(Subscription, OwnedSemaphorePermit), Vec<ResponseError>> {
    let Ok(place) = endpoint.streams.places.clone().try_acquire_owned() else {
        let limit = endpoint.limits.subscriptions;
        let message = format!("The server has no room for a subscription: limits.subscriptions is {limit}.");
        return Err(vec![ResponseError::new(Code::LimitExceeded, message)]);
    };
    Ok((endpoint.engine.subscribe(prepared, client, resume).await?, place))
}

/// Has the system close a connection whose peer takes nothing for so long. actix would wait to write for ever.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables, reason = "only Linux has the option"))]
pub(super) fn bound_stalls(connection: &dyn Any, longest: Duration) {
    #[cfg(target_os = "linux")]
    if let Some(stream) = connection.downcast_ref::<actix_web::rt::net::TcpStream>() {
        let _ = socket2::SockRef::from(stream).set_tcp_user_timeout(Some(longest));
    }
}
