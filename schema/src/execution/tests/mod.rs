mod errors;
mod inputs;
mod limits;
mod selections;
mod toy;

use async_graphql::Data;
use deckle_service::Code;
use serde_json::{Value as Json, json};
use toy::{Log, Toy};

use super::Limits;
use crate::{Request, Response, ResponseError};

fn request(query: &str, variables: Json) -> Request {
    let Json::Object(variables) = variables else { panic!("variables are an object") };
    Request { query: query.into(), variables, ..Request::default() }
}

/// The whole response, and what the resolvers logged.
async fn run_on(toy: &Toy, request: Request) -> (Json, Vec<String>) {
    let log = Log::default();
    let mut data = Data::default();
    data.insert(log.clone());
    let response = match toy.prepare(request) {
        Ok(prepared) => assert_send(toy.execute(&prepared, data, "r1")).await,
        Err(errors) => Response::refused(errors),
    };
    (serde_json::to_value(response).unwrap(), log.entries())
}

fn assert_send<T: Send>(future: T) -> T {
    future
}

async fn run(query: &str, variables: Json) -> (Json, Vec<String>) {
    run_on(&toy::new(Limits::default()), request(query, variables)).await
}

/// The data of a request that must succeed.
async fn data(query: &str, variables: Json) -> Json {
    let (mut response, _) = run(query, variables).await;
    assert_eq!(response["errors"], Json::Null, "{query}");
    response["data"].take()
}

/// The one error of a request that must be refused.
#[track_caller]
fn refusal_under(limits: Limits, query: &str, variables: Json) -> ResponseError {
    let Err(mut errors) = toy::new(limits).prepare(request(query, variables)) else { panic!("accepted: {query:.200}") };
    assert_eq!(errors.len(), 1, "{errors:?}");
    errors.remove(0)
}

#[track_caller]
fn refusal(query: &str, variables: Json) -> ResponseError {
    refusal_under(Limits::default(), query, variables)
}

#[track_caller]
fn assert_bad_request(query: &str, message: &str) {
    let error = refusal(query, json!({}));
    assert_eq!(error.extensions.code, Code::BadRequest, "{query}");
    assert!(error.message.contains(message), "{query}: {}", error.message);
}

#[tokio::test]
async fn a_cached_query_is_reused_with_each_requests_own_variables() {
    let toy = toy::new(Limits::default());
    let query = "query($n: Int, $on: Boolean!) { number(n: $n) page @include(if: $on) { id } }";
    let (first, _) = run_on(&toy, request(query, json!({"n": 1, "on": true}))).await;
    let cached = toy.documents.get(query).unwrap();
    let (second, _) = run_on(&toy, request(query, json!({"on": false}))).await;
    assert_eq!(first, json!({"data": {"number": 1, "page": {"id": 0}}}));
    assert_eq!(second, json!({"data": {"number": 7}}));
    assert!(std::sync::Arc::ptr_eq(&cached, &toy.documents.get(query).unwrap()));
}

#[test]
fn the_cache_is_bounded_in_bytes() {
    let toy = toy::new(Limits::default());
    for index in 0..100 {
        let query = format!("{{ number(n: {index}) }}{}", " ".repeat(200_000));
        toy.prepare(request(&query, json!({}))).unwrap();
    }
    toy.documents.run_pending_tasks();
    assert!((1..84).contains(&toy.documents.entry_count()), "{}", toy.documents.entry_count());
}

#[test]
fn the_operation_is_chosen_by_name() {
    let toy = toy::new(Limits::default());
    let choose = |name: Option<&str>| {
        let query = "query Read { number } mutation Write { note(text: \"a\") }";
        let prepared = toy.prepare(Request { operation_name: name.map(Into::into), ..request(query, json!({})) });
        prepared
            .map(|it| (it.operation_name().unwrap().to_owned(), it.is_mutation()))
            .map_err(|it| it[0].message.clone())
    };
    assert_eq!(choose(Some("Read")), Ok(("Read".into(), false)));
    assert_eq!(choose(Some("Write")), Ok(("Write".into(), true)));
    assert_eq!(choose(Some("Other")), Err("The query has no operation called \"Other\".".into()));
    assert_eq!(choose(None), Err("The query has several operations: choose one with operationName.".into()));
}

#[test]
fn root_fields_are_those_that_will_run() {
    let query = r#"mutation($t: String!, $off: Boolean = true) {
        a: note(text: $t) ...F b: note(text: "skipped") @skip(if: $off) }
        fragment F on Mutation { a: note(text: $t) c: note(text: "last") }"#;
    let prepared = toy::new(Limits::default()).prepare(request(query, json!({"t": "given"}))).unwrap();
    let fields: Vec<_> = prepared.root_fields().map(|it| (it.name(), it.argument("text"), it.argument("no"))).collect();
    assert_eq!(fields, [("note", Some("given".into()), None), ("note", Some("last".into()), None)]);
}

#[test]
fn reading_the_registry_leaves_the_schema_as_it_was() {
    assert_eq!(toy::new(Limits::default()).sdl(), toy::builder().finish().sdl());
}
