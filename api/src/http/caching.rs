//! What browsers and CDNs are told about keeping an answer to a GET request.

use actix_web::http::header::{self, EntityTag, HeaderMap, HeaderName, HeaderValue};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use deckle_schema::Finished;

pub(super) const CHANGE: HeaderName = HeaderName::from_static(deckle_schema::CHANGE_HEADER);
pub(super) const CACHE_STATUS: HeaderName = HeaderName::from_static("cache-status");
const SURROGATE_KEY: HeaderName = HeaderName::from_static("surrogate-key");
const CACHE_TAG: HeaderName = HeaderName::from_static("cache-tag");

/// Weak, since it stands for the answer whether or not that is compressed.
fn tag(answer: &Finished) -> EntityTag {
    EntityTag::new_weak(URL_SAFE_NO_PAD.encode(&answer.digest()[..18]))
}

/// Whether the client has this very answer already.
pub(super) fn is_held(answer: &Finished, request: &HeaderMap) -> bool {
    let mut held =
        request.get_all(header::IF_NONE_MATCH).filter_map(|it| it.to_str().ok()).flat_map(|it| it.split(','));
    held.any(|it| it.trim() == "*" || it.trim().parse().is_ok_and(|held| tag(answer).weak_eq(&held)))
}

pub(super) fn describe(answer: &Finished, cdn_seconds: u64, headers: &mut HeaderMap) {
    let control = match (answer.is_public(), cdn_seconds) {
        (false, _) => "private, no-cache".into(),
        (true, 0) => "public, no-cache".into(),
        (true, seconds) => format!("public, max-age=0, s-maxage={seconds}"),
    };
    let mut all = vec![(header::ETAG, tag(answer).to_string()), (header::CACHE_CONTROL, control)];
    if answer.is_public() {
        let keys = answer.surrogate_keys();
        all.extend([(SURROGATE_KEY, keys.join(" ")), (CACHE_TAG, keys.join(","))]);
    }
    for (name, value) in all {
        headers.insert(name, HeaderValue::try_from(value).expect("tags, keys and numbers are ASCII"));
    }
}
