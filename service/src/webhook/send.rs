//! One attempt to deliver. It runs outside any transaction.

use std::{
    error::Error as StdError,
    net::ToSocketAddrs,
    time::{Duration, Instant},
};

use deckle_entities::{webhook, webhook_delivery};
use ipnet::IpNet;
use reqwest::{
    Client, RequestBuilder, Response,
    dns::{Addrs, Name, Resolve, Resolving},
    header,
};

use super::{Attempt, SECRET, address, message};
use crate::{Cms, Time, secret::unseal};

/// Of a refusal's body, for the log.
const KEPT_BYTES: usize = 300;

pub(super) struct Outcome {
    pub attempt: Attempt,
    /// The pause that the receiver asked for.
    pub retry_after: Option<Duration>,
}

/// The client connects to what this gives, so a name cannot change its address between the check and the connection.
struct Guard(Vec<IpNet>);

impl Resolve for Guard {
    fn resolve(&self, name: Name) -> Resolving {
        let allowed = self.0.clone();
        Box::pin(async move {
            let found = tokio::task::spawn_blocking(move || (name.as_str(), 0).to_socket_addrs()).await??;
            let (open, closed): (Vec<_>, Vec<_>) = found.partition(|it| address::is_allowed(it.ip(), &allowed));
            match closed.first() {
                Some(first) if open.is_empty() => Err(format!("the URL {}", address::refusal(first.ip())).into()),
                _ => Ok(Box::new(open.into_iter()) as Addrs),
            }
        })
    }
}

fn client(cms: &Cms) -> Result<&Client, String> {
    if let Some(client) = cms.0.webhook_client.get() {
        return Ok(client);
    }
    crate::media::install_tls();
    let options = &cms.0.options.webhooks;
    let builder = Client::builder()
        .dns_resolver(Guard(options.allowed_networks.clone()))
        // A proxy would resolve the name itself, and a redirect could name an address: both go round the guard.
        .no_proxy()
        .redirect(reqwest::redirect::Policy::none())
        .pool_max_idle_per_host(0)
        .timeout(options.timeout())
        .user_agent(concat!("Deckle/", env!("CARGO_PKG_VERSION")));
    let client = builder.build().map_err(cause)?;
    Ok(cms.0.webhook_client.get_or_init(|| client))
}

/// The innermost cause, which says the most and does not repeat the URL.
fn cause(error: reqwest::Error) -> String {
    if error.is_timeout() {
        return "no answer came within webhooks.timeout_seconds".into();
    }
    let error = error.without_url();
    let causes = std::iter::successors(Some(&error as &dyn StdError), |&error| error.source());
    causes.last().map(ToString::to_string).unwrap_or_default()
}

fn request(
    cms: &Cms,
    hook: &webhook::Model,
    delivery: &webhook_delivery::Model,
    at: Time,
) -> Result<RequestBuilder, String> {
    let options = &cms.0.options;
    let url = super::url(options, hook).map_err(|error| error.message)?;
    // The client does not resolve an address in the URL itself, and the setting may have changed since it was saved.
    let url = address::parse(&url, &options.webhooks.allowed_networks).map_err(|fault| format!("the URL {fault}"))?;
    let old_secret = hook.old_secret.as_ref().filter(|_| at.timestamp_micros() < hook.old_secret_until);
    let sign = |sealed: &String| {
        message::signature(&unseal(options, SECRET, sealed)?, &delivery.message_id, at.timestamp(), &delivery.body)
    };
    let signatures: crate::Result<Vec<_>> = [&hook.secret].into_iter().chain(old_secret).map(sign).collect();
    Ok(client(cms)?
        .post(url)
        .header(header::CONTENT_TYPE, "application/json")
        .header("webhook-id", &delivery.message_id)
        .header("webhook-timestamp", at.timestamp())
        .header("webhook-signature", signatures.map_err(|error| error.message)?.join(" "))
        .body(delivery.body.clone()))
}

async fn complaint(mut response: Response) -> String {
    if response.status().is_redirection() {
        return "redirects are not followed".into();
    }
    let mut start = Vec::new();
    while start.len() < KEPT_BYTES
        && let Ok(Some(chunk)) = response.chunk().await
    {
        start.extend(chunk.iter().take(KEPT_BYTES - start.len()));
    }
    match String::from_utf8_lossy(&start).trim() {
        "" => response.status().to_string(),
        text => text.into(),
    }
}

pub(super) async fn send(cms: &Cms, hook: &webhook::Model, delivery: &webhook_delivery::Model) -> Outcome {
    let (at, started) = (crate::clock::from_stored(cms.now()), Instant::now());
    let answer = async { request(cms, hook, delivery, at)?.send().await.map_err(cause) }.await;
    let status = answer.as_ref().ok().map(|response| response.status().as_u16());
    let wish = answer.as_ref().ok().and_then(|response| response.headers().get(header::RETRY_AFTER));
    let retry_after = wish.and_then(|seconds| seconds.to_str().ok()?.parse().ok()).map(Duration::from_secs);
    let error = match answer {
        Ok(response) if response.status().is_success() => None,
        Ok(response) => Some(complaint(response).await),
        Err(cause) => Some(cause),
    };
    let milliseconds = started.elapsed().as_millis().try_into().unwrap_or(u32::MAX);
    Outcome { attempt: Attempt { at, status, error, milliseconds }, retry_after }
}
