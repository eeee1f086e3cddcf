//! Serves the playground's files, which the build script embeds.

use std::io::Read;

use actix_web::{HttpRequest, HttpResponse, http::header, web::Bytes};
use flate2::read::GzDecoder;

use super::{negotiate, not_found};

struct Asset {
    name: &'static str,
    etag: &'static str,
    gzipped: bool,
    bytes: &'static [u8],
}

static ASSETS: &[Asset] = include!(concat!(env!("OUT_DIR"), "/playground.rs"));

pub(super) async fn page(request: HttpRequest) -> HttpResponse {
    serve(&request, "index.html")
}

pub(super) async fn asset(request: HttpRequest) -> HttpResponse {
    serve(&request, request.match_info().query("name"))
}

fn serve(request: &HttpRequest, name: &str) -> HttpResponse {
    let Some(asset) = ASSETS.iter().find(|asset| asset.name == name) else { return not_found() };
    let held = request.headers().get(header::IF_NONE_MATCH).and_then(|tags| tags.to_str().ok());
    let unchanged = held.is_some_and(|tags| tags.contains(asset.etag));

    let mut response = if unchanged { HttpResponse::NotModified() } else { HttpResponse::Ok() };
    response
        .insert_header((header::ETAG, format!("W/\"{}\"", asset.etag)))
        .insert_header((header::CACHE_CONTROL, "no-cache"))
        .insert_header((header::VARY, "Accept-Encoding"));
    if unchanged {
        return response.finish();
    }
    response
        .content_type(content_type(name))
        .insert_header((header::X_CONTENT_TYPE_OPTIONS, "nosniff"))
        // The page holds a session, so no other site may frame it.
        .insert_header((header::CONTENT_SECURITY_POLICY, "frame-ancestors 'none'"));

    if asset.gzipped {
        if !negotiate::accepts_gzip(request.headers()) {
            let mut plain = Vec::new();
            GzDecoder::new(asset.bytes).read_to_end(&mut plain).expect("the build compressed this file");
            return response.body(plain);
        }
        response.insert_header((header::CONTENT_ENCODING, "gzip"));
    }
    response.body(Bytes::from_static(asset.bytes))
}

fn content_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/plain; charset=utf-8",
    }
}
