//! The HTTP server: `/graphql`, `/media`, the playground, and the routes for monitoring.

mod body;
mod caching;
mod cors;
mod graphql;
mod media;
mod metrics;
mod multipart;
mod negotiate;
mod parameters;
mod playground;
pub(crate) mod proxy;
mod readiness;
mod reply;
mod request_log;
mod server;
mod stream;
#[cfg(test)]
mod tests;

use actix_web::{
    HttpResponse, Resource, Route, guard,
    http::{StatusCode, header},
    web,
};
use deckle_service::Code;
use reply::Refusal;
pub use server::{Server, start};

fn routes(config: &mut web::ServiceConfig) {
    config
        // One resource with both paths would be matched by a regular expression.
        .service(web::resource("/graphql").to(graphql::answer))
        .service(web::resource("/graphql/").to(graphql::answer))
        .service(read_only("/media/{id}/{version}/{name}", web::to(media::serve)))
        .service(read_only("/media/{id}/{version}/{cut}/{name}", web::to(media::serve)))
        .service(read_only("/healthz", web::to(health)))
        .service(read_only("/readyz", web::to(readiness::answer)))
        .service(read_only("/metrics", web::to(metrics::answer)))
        .service(read_only("/", web::to(playground::page)))
        .service(read_only("/playground/{name}", web::to(playground::asset)))
        .default_service(web::to(async || not_found()));
}

fn read_only(path: &str, route: Route) -> Resource {
    let refuse =
        async || HttpResponse::from(Refusal::method("GET, HEAD", "This is read-only. The API is at /graphql."));
    web::resource(path).route(route.guard(guard::Any(guard::Get()).or(guard::Head()))).default_service(web::to(refuse))
}

async fn health() -> HttpResponse {
    let mut response = HttpResponse::Ok();
    response.insert_header((header::CACHE_CONTROL, "no-store")).content_type("application/json");
    response.body(r#"{"status":"ok"}"#)
}

fn not_found() -> HttpResponse {
    Refusal::new(StatusCode::NOT_FOUND, Code::NotFound, "Nothing is served here. The API is at /graphql.").into()
}
