use actix_cors::Cors;
use actix_web::http::{Method, header};

use super::request_log::REQUEST_ID;
use crate::settings::Origins;

/// The longest that Chromium keeps a preflight's answer.
const PREFLIGHT_SECONDS: usize = 2 * 60 * 60;

pub(super) fn middleware(origins: &Origins) -> Cors {
    let cors = Cors::default()
        .allowed_methods([Method::GET, Method::POST])
        .allow_any_header()
        .expose_headers([
            REQUEST_ID,
            super::caching::CHANGE,
            header::ETAG,
            header::RETRY_AFTER,
            header::CONTENT_RANGE,
            header::ACCEPT_RANGES,
        ])
        .max_age(PREFLIGHT_SECONDS);
    match origins.clone() {
        Origins::Any => cors.allow_any_origin().send_wildcard(),
        Origins::Only(allowed) => cors.allowed_origin_fn(move |origin, _| allowed.iter().any(|one| origin == one)),
    }
}
