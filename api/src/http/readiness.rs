//! `/readyz`.

use actix_web::{
    HttpResponse,
    http::{StatusCode, header},
    web::Data,
};
use deckle_service::statistics::Readiness;
use serde_json::json;

use super::metrics::Monitor;

pub(super) async fn answer(monitor: Data<Monitor>) -> HttpResponse {
    let Readiness { database, files } = monitor.probe.readiness().await;
    let (word, is_ready) = (|is_up| if is_up { "ok" } else { "down" }, database && files);
    HttpResponse::build(if is_ready { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE })
        .insert_header((header::CACHE_CONTROL, "no-store"))
        .json(json!({"status": word(is_ready), "database": word(database), "files": word(files)}))
}
