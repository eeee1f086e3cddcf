//! Who may read the metrics. Loopback has no right of its own: behind a proxy, every caller comes from there.

use std::{
    hash::{BuildHasher, RandomState},
    sync::Arc,
};

use actix_web::HttpRequest;
use deckle_service::{Client, Code, Error, Result, statistics};

use crate::{
    http::graphql::{self, Endpoint},
    settings::MetricsSettings,
};

const RULE: &str = "Metrics are for admins, and for those whom metrics.token or metrics.allowed_networks lets in.";

pub(super) async fn admit(settings: &MetricsSettings, endpoint: &Endpoint, http: &HttpRequest) -> Result<()> {
    let client = graphql::client(http, &endpoint.trusted_proxies);
    if has_token(settings, &client) || is_in_network(settings, &client, http) {
        return Ok(());
    }
    statistics::require_admin(&endpoint.cms, Arc::new(client)).await.map_err(|error| match error.code {
        Code::Unauthenticated | Code::Forbidden => Error::new(error.code, RULE),
        _ => error,
    })
}

fn has_token(settings: &MetricsSettings, client: &Client) -> bool {
    let sent = client.header("authorization").and_then(|header| header.trim().split_once(' '));
    let (Some(wanted), Some((scheme, sent))) = (&settings.token, sent) else { return false };
    // Texts are compared only once their keyed hashes agree, so the time taken says nothing of the token.
    let (key, wanted, sent) = (RandomState::new(), wanted.expose(), sent.trim());
    scheme.eq_ignore_ascii_case("bearer") && key.hash_one(sent) == key.hash_one(wanted) && sent == wanted
}

fn is_in_network(settings: &MetricsSettings, client: &Client, http: &HttpRequest) -> bool {
    let Some(address) = client.address else { return false };
    let is_forwarded = ["x-forwarded-for", "forwarded", "x-real-ip"].iter().any(|name| client.header(name).is_some());
    // A proxy that is not among the trusted ones would lend its own address to everyone.
    let is_proxy = is_forwarded && http.peer_addr().is_some_and(|peer| peer.ip().to_canonical() == address);
    !is_proxy && settings.allowed_networks.iter().any(|network| network.contains(&address))
}
