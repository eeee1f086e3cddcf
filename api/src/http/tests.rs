//! What needs no server. tests/system checks the rest over real connections.

use actix_web::http::header::{ACCEPT, ACCEPT_ENCODING, HeaderMap, HeaderName, HeaderValue, RETRY_AFTER};
use deckle_schema::{Response, ResponseError};
use deckle_service::Code;

use super::{
    negotiate::{
        MediaType::{self, GraphQlResponse, Json},
        accepts_gzip,
    },
    reply::{Caching, Responses},
};

async fn reply(responses: Responses, media_type: MediaType) -> actix_web::HttpResponse {
    let request = actix_web::test::TestRequest::post().to_http_request();
    responses.into_response(Caching { cdn_seconds: 0, keep_compressed: &|_, _| () }, &request, media_type, None).await
}

fn headers(name: HeaderName, value: &'static str) -> HeaderMap {
    [(name, HeaderValue::from_static(value))].into_iter().collect()
}

#[test]
fn the_media_type_follows_the_callers_weights() {
    assert_eq!(MediaType::accepted(&HeaderMap::new()), Some(Json));
    for (accept, expected) in [
        ("*/*", Some(Json)),
        ("text/html,application/xml;q=0.9,*/*;q=0.8", Some(Json)),
        ("application/json, Application/GraphQL-Response+JSON; charset=utf-8", Some(GraphQlResponse)),
        ("application/graphql-response+json;q=0.5, application/json", Some(Json)),
        ("application/json;q=0, */*", Some(GraphQlResponse)),
        ("application/graphql-response+json;q=0", None),
        ("text/html", None),
    ] {
        assert_eq!(MediaType::accepted(&headers(ACCEPT, accept)), expected, "{accept}");
    }
}

#[test]
fn gzip_is_used_only_where_it_is_accepted() {
    for (accept, expected) in [("br, GZIP", true), ("*", true), ("gzip;q=0, *", false), ("br", false), ("", false)] {
        assert_eq!(accepts_gzip(&headers(ACCEPT_ENCODING, accept)), expected, "{accept}");
    }
}

#[tokio::test]
async fn a_request_that_did_not_run_has_the_status_of_its_code() {
    for (code, status) in [
        (Code::BadRequest, 400),
        (Code::LimitExceeded, 400),
        (Code::Unauthenticated, 401),
        (Code::Forbidden, 403),
        (Code::RateLimited, 429),
        (Code::Internal, 500),
    ] {
        let under_json = if code == Code::RateLimited { status } else { 200 };
        for (media_type, expected) in [(GraphQlResponse, status), (Json, under_json)] {
            let refused = Responses::One(Response::refused(vec![ResponseError::new(code, "no")]));
            assert_eq!(reply(refused, media_type).await.status(), expected, "{code:?}");
        }
    }
}

#[tokio::test]
async fn retry_after_is_the_longest_wait_in_the_answer() {
    let limited = |seconds| {
        let mut error = ResponseError::new(Code::RateLimited, "wait");
        error.extensions.retry_after = Some(seconds);
        Response::refused(vec![error])
    };
    let response = reply(Responses::Batch(vec![limited(5), limited(70), limited(9)]), Json).await;
    assert_eq!(response.headers().get(RETRY_AFTER).unwrap(), "70");
}
