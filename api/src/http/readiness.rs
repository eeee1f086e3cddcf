//! `/readyz`.

use actix_web::{
    HttpResponse,
    http::{StatusCode, header},
    web::Data,
};
use deckle_service::statistics::{Health, Readiness};
use serde_json::json;

use super::metrics::Monitor;

pub(super) async fn answer(monitor: Data<Monitor>) -> HttpResponse {
    let Readiness { database, files } = monitor.probe.readiness().await;
    let is_ready = database == Health::Ok && files == Health::Ok;
    HttpResponse::build(if is_ready { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE })
        .insert_header((header::CACHE_CONTROL, "no-store"))
        .json(json!({"status": if is_ready { Health::Ok } else { Health::Down }, "database": database, "files": files}))
}
