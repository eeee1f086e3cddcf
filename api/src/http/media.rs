//! `/media`: the files of assets.

use std::{ops::Range, str::FromStr, sync::Arc};

use actix_web::{
    HttpRequest, HttpResponse, HttpResponseBuilder,
    body::SizedStream,
    http::{Method, StatusCode, header},
    web::Data,
};
use deckle_service::{
    Error, Result,
    asset::{self, Audience, Download, Wanted},
};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::{
    graphql::{Endpoint, client},
    reply::Refusal,
};

/// Gives a document an origin of its own, and lets it run and fetch nothing.
const SANDBOX: &str = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:";
const ESCAPED_IN_NAMES: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');

pub(super) async fn serve(endpoint: Data<Endpoint>, http: HttpRequest) -> HttpResponse {
    answer(&endpoint, &http).await.unwrap_or_else(|error| {
        let mut response = HttpResponse::from(Refusal::of(error, &super::request_log::request_id(&http)));
        // The same URL works once its page is published.
        response.headers_mut().insert(header::CACHE_CONTROL, header::HeaderValue::from_static("no-store"));
        response
    })
}

async fn answer(endpoint: &Endpoint, http: &HttpRequest) -> Result<HttpResponse> {
    let parts = http.match_info();
    let token = http.query_string().split('&').find_map(|pair| pair.strip_prefix("token="));
    let wanted = Wanted { id: parts.query("id"), version: parts.query("version"), cut: parts.get("cut"), token };
    let found = asset::download(&endpoint.cms, Arc::new(client(http, &endpoint.trusted_proxies)), wanted).await?;
    let file = found.ok_or_else(|| Error::not_found("There is no such file, or its URL has expired."))?;

    let etag = format!("\"{}\"", file.tag);
    let text = |name| http.headers().get(name).and_then(|value| value.to_str().ok());
    let mut response = HttpResponse::Ok();
    response
        .insert_header((header::ETAG, etag.as_str()))
        .insert_header((header::CACHE_CONTROL, caching(file.audience)));
    if text(header::IF_NONE_MATCH).is_some_and(|tags| tags.trim() == "*" || tags.contains(&etag)) {
        return Ok(response.status(StatusCode::NOT_MODIFIED).finish());
    }
    let body = file.open(&endpoint.cms).await?;
    let (size, is_get) = (body.size, http.method() == Method::GET);
    let asked = text(header::RANGE).filter(|_| is_get && text(header::IF_RANGE).is_none_or(|tag| tag == etag));
    let range = match asked.and_then(|asked| one_range(asked, size)) {
        None => 0..size,
        Some(None) => {
            let mut refusal = HttpResponse::RangeNotSatisfiable();
            return Ok(refusal.insert_header((header::CONTENT_RANGE, format!("bytes */{size}"))).finish());
        }
        Some(Some(range)) => {
            let part = format!("bytes {}-{}/{size}", range.start, range.end - 1);
            response.status(StatusCode::PARTIAL_CONTENT).insert_header((header::CONTENT_RANGE, part));
            range
        }
    };
    describe(&mut response, &file);
    let length = range.end - range.start;
    Ok(response.body(SizedStream::new(length, body.read(if is_get { range } else { 0..0 }).await?)))
}

fn caching(audience: Audience) -> String {
    match audience {
        Audience::Anyone => "public, max-age=31536000, immutable".into(),
        Audience::Signed(seconds) => format!("private, max-age={seconds}, immutable"),
        Audience::Caller => "private, no-cache".into(),
    }
}

/// None where the header is to be ignored, as one with several ranges may be. Within, none where it lies past the end.
fn one_range(text: &str, size: u64) -> Option<Option<Range<u64>>> {
    let header::Range::Bytes(ranges) = header::Range::from_str(text).ok()? else { return None };
    let [range] = &ranges[..] else { return None };
    Some(range.to_satisfiable_range(size).map(|(first, last)| first..last + 1))
}

fn describe(response: &mut HttpResponseBuilder, file: &Download) {
    let media_type = file.media_type.as_str();
    // Browsers show these in viewers of their own, which a sandbox would stop and which give a file no origin to act in.
    let has_viewer =
        media_type == "application/pdf" || ["audio/", "video/"].iter().any(|it| media_type.starts_with(it));
    if !has_viewer {
        response.insert_header((header::CONTENT_SECURITY_POLICY, SANDBOX));
    }
    let is_shown = has_viewer || media_type.starts_with("image/") || media_type == "text/plain";
    let (disposition, name) =
        (if is_shown { "inline" } else { "attachment" }, utf8_percent_encode(&file.name, ESCAPED_IN_NAMES));
    response
        .content_type(if media_type == "text/plain" { "text/plain; charset=utf-8" } else { media_type })
        .insert_header((header::CONTENT_DISPOSITION, format!("{disposition}; filename*=UTF-8''{name}")))
        .insert_header((header::X_CONTENT_TYPE_OPTIONS, "nosniff"))
        .insert_header((header::ACCEPT_RANGES, "bytes"));
}
