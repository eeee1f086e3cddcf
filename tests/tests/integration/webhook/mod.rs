//! Webhooks, sent only to a receiver of the test's own. tests/system verifies their signatures.

mod retry;
mod servers;

use deckle::Builder;
use deckle_tests::{Answer, Receiver, TestApp, each};
use serde_json::{Value, json};

const OK: &str = "200 OK";
/// The tests move the clock by days.
const SETTINGS: [(&str, &str); 2] = [("webhooks.allowed_networks", "127.0.0.1"), ("auth.token_seconds", "9000000")];

fn app(settings: &[(&str, &str)]) -> TestApp {
    TestApp::with(Builder::new(), &[&SETTINGS[..], settings].concat())
}

fn try_create(app: &TestApp, input: Value) -> Answer {
    let query = "mutation($input: WebhookInput!) { it: createWebhook(input: $input) { secret webhook { id } } }";
    app.admin().send(query, json!({"input": input}))
}

/// Gives the webhook's id.
fn hook(app: &TestApp, receiver: &Receiver, mut input: Value) -> String {
    (input["name"], input["url"]) = ("Hook".into(), receiver.url().into());
    try_create(app, input).data()["it"]["webhook"]["id"].as_str().unwrap().into()
}

/// Latest first.
fn deliveries(app: &TestApp, fields: &str) -> Value {
    app.admin().field(&format!("webhookDeliveries {{ nodes {{ {fields} }} }}"))["nodes"].take()
}

/// The changes in each request that is due.
fn sent(app: &TestApp, receiver: &Receiver) -> Vec<Vec<String>> {
    app.pass_seconds(0);
    receiver.take().iter().map(|request| request.changes()).collect()
}

#[test]
fn a_delivery_holds_the_committed_changes_as_the_log_shows_them() {
    let (app, receiver) = (app(&[]), Receiver::answering(OK));
    let admin = app.admin();
    admin.draft("/earlier", json!({}));
    hook(&app, &receiver, json!({}));
    let before = admin.field("changes { totalCount }")["totalCount"].take();
    admin.code(r#"mutation { savePage(path: "/undone", input: {}) { id } trashPage(page: "/none") { id } }"#);
    assert!(sent(&app, &receiver).is_empty());

    admin.publish("/über", json!({}));
    app.pass_seconds(0);
    let [request] = &receiver.take()[..] else { panic!("not one request") };
    let fields = "number at action author { name } requestId pageId sectionId revision path previousPath subject";
    let changes = admin.field(&format!(r#"changes(after: "{before}") {{ nodes {{ {fields} }} }}"#))["nodes"].take();
    assert_eq!(request.changes(), ["PAGE_CREATED /über", "PAGE_PUBLISHED /über"]);
    // On a database server, the undone page has used up an id.
    let page = format!("page-{}", changes[0]["pageId"].as_str().unwrap());
    let data = json!({"changes": changes, "surrogateKeys": ["in-1", page, "pages", "places", "under-1"]});
    assert_eq!(request.json(), json!({"type": "changes", "timestamp": "2030-01-01T00:00:00Z", "data": data}));
    assert_eq!(request.headers["webhook-timestamp"], "1893456000");
    assert_eq!(
        deliveries(&app, "messageId body state nextAttemptAt attempts { status error }"),
        json!([{
            "messageId": request.headers["webhook-id"], "body": request.body, "state": "DELIVERED",
            "nextAttemptAt": null, "attempts": [{"status": 200, "error": null}],
        }])
    );
    assert!(sent(&app, &receiver).is_empty());
}

#[test]
fn a_webhook_keeps_to_its_actions_and_its_section_until_that_is_purged() {
    let (app, receiver) = (app(&[]), Receiver::answering(OK));
    let admin = app.admin();
    admin.section("/a/news", json!({}));
    let actions = ["PAGE_PUBLISHED", "SECTION_MOVED", "SECTION_TRASHED", "SECTION_PURGED"];
    hook(&app, &receiver, json!({"section": "/a/news", "actions": actions}));
    admin.publish_all(&["/a/news/x", "/a/newsletter/x", "/x"]);
    admin.act(r#"moveSection(section: "/a", to: "/b")"#);
    assert_eq!(sent(&app, &receiver), [["PAGE_PUBLISHED /a/news/x", "SECTION_MOVED /b"]]);

    admin.publish("/b/news/y", json!({}));
    for section in ["/b/newsletter", "/b/news"] {
        let item = admin.throw_away(&format!(r#"trashSection(section: "{section}")"#));
        admin.act(&format!("purge(item: {item})"));
    }
    let expected = ["PAGE_PUBLISHED /b/news/y", "SECTION_TRASHED /b/news", "SECTION_PURGED /b/news"];
    assert_eq!(sent(&app, &receiver), [expected]);
}

#[test]
fn many_changes_go_in_few_requests_of_bounded_size() {
    let (app, all, few) = (app(&[]), Receiver::answering(OK), Receiver::answering(OK));
    hook(&app, &all, json!({}));
    hook(&app, &few, json!({"actions": ["PAGE_TRASHED"]}));
    let save = |number| format!(r#"p{number}: savePage(path: "/p{number}", input: {{}}, publish: true) {{ id }}"#);
    app.admin().ok(&format!("mutation {{ {} }}", (0..300).map(save).collect::<String>()));
    app.admin().act(r#"trashPage(page: "/p0")"#);
    assert_eq!(sent(&app, &few), [["PAGE_TRASHED /p0"]]);

    let requests = all.take();
    assert!((2..=3).contains(&requests.len()), "{}", requests.len());
    assert!(requests.iter().all(|request| request.body.len() < 100_000));
    let numbers = requests.iter().map(|request| each(&request.json()["data"]["changes"], "number"));
    let numbers: Vec<_> = numbers.flat_map(|list| serde_json::from_value::<Vec<i64>>(list).unwrap()).collect();
    assert_eq!(numbers, (numbers[0]..numbers[0] + 602).collect::<Vec<_>>());
}

#[test]
fn secrets_and_urls_are_not_stored_in_the_clear_and_an_old_secret_signs_for_a_day() {
    let (app, receiver) = (app(&[]), Receiver::answering(OK));
    let input = json!({"name": "Hook", "url": receiver.url(), "actions": ["PAGE_CREATED"]});
    let secret = try_create(&app, input).data()["it"]["secret"].take();
    let stored = ["secret", "url"].map(|column| app.database.texts(&format!("SELECT {column} FROM webhooks")).concat());
    assert!(!stored[0].contains(&secret.as_str().unwrap()[6..14]) && !stored[1].contains("127.0.0.1"), "{stored:?}");
    assert_eq!(app.admin().field("webhooks { nodes { url } }")["nodes"], json!([{"url": receiver.url()}]));

    let signatures = |path| {
        app.admin().draft(path, json!({}));
        app.pass_seconds(0);
        receiver.take()[0].headers["webhook-signature"].split(' ').count()
    };
    assert_eq!(signatures("/a"), 1);
    app.admin().ok("mutation { rotateWebhookSecret(webhook: 1) { secret } }");
    assert_eq!(signatures("/b"), 2);
    app.advance_seconds(86_400);
    assert_eq!(signatures("/c"), 1);
}

#[test]
fn another_signing_key_is_named_as_the_cause_and_can_be_recovered_from() {
    let (app, receiver) = (app(&[]), Receiver::answering(OK));
    hook(&app, &receiver, json!({"actions": ["PAGE_CREATED"]}));
    let key = "k".repeat(32);
    let rekeyed = TestApp::on(app.database.clone(), Builder::new(), &[SETTINGS[0], ("auth.signing_key", &key)]);
    rekeyed.admin().draft("/a", json!({}));
    assert!(sent(&rekeyed, &receiver).is_empty());
    assert!(deliveries(&rekeyed, "attempts { error }").to_string().contains("signing key"));
    assert_eq!(rekeyed.admin().field("webhooks { nodes { url } }")["nodes"], json!([{"url": null}]));

    rekeyed.admin().act(&format!(r#"updateWebhook(webhook: 1, input: {{url: "{}"}})"#, receiver.url()));
    rekeyed.admin().ok("mutation { rotateWebhookSecret(webhook: 1) { secret } }");
    rekeyed.advance_seconds(5);
    assert_eq!(sent(&rekeyed, &receiver), [["PAGE_CREATED /a"]]);
}

#[test]
fn loopback_is_refused_without_the_setting_by_address_and_by_name() {
    let (app, receiver) = (app(&[]), Receiver::answering(OK));
    let strict = app.second_server();
    let input = json!({"name": " ", "url": receiver.url(), "section": "/none", "actions": []});
    assert_eq!(
        try_create(&strict, input).invalid_fields(),
        ["input.actions", "input.name", "input.section", "input.url"]
    );

    let by_name = format!("http://localhost:{}/", receiver.address.port());
    try_create(&strict, json!({"name": "By name", "url": by_name, "actions": ["PAGE_CREATED"]})).data();
    hook(&app, &receiver, json!({"actions": ["PAGE_CREATED"]}));
    app.admin().draft("/a", json!({}));
    assert!(sent(&strict, &receiver).is_empty());
    assert_eq!(deliveries(&app, "attempts { error }").to_string().matches("not a public address").count(), 2);
    app.advance_seconds(5);
    assert_eq!(sent(&app, &receiver), [["PAGE_CREATED /a"]; 2]);
}

#[test]
fn a_paused_webhook_catches_up_and_a_deleted_one_leaves_nothing() {
    let (app, receiver) = (app(&[]), Receiver::answering(OK));
    let (admin, id) = (app.admin(), hook(&app, &receiver, json!({"section": "/"})));
    admin.act(&format!("updateWebhook(webhook: {id}, input: {{paused: true}})"));
    admin.draft("/a", json!({}));
    assert!(sent(&app, &receiver).is_empty());
    let resume = format!(r#"updateWebhook(webhook: {id}, input: {{paused: false, url: "{}"}})"#, receiver.url());
    admin.act(&resume);
    assert_eq!(sent(&app, &receiver), [["PAGE_CREATED /a"]]);

    let count = admin.field("changes { totalCount }");
    admin.act(&resume);
    assert_eq!(admin.field("changes { totalCount }"), count);
    admin.act(&format!("deleteWebhook(webhook: {id})"));
    admin.draft("/b", json!({}));
    assert!(sent(&app, &receiver).is_empty());
    assert_eq!(deliveries(&app, "id"), json!([]));
    assert_eq!(admin.try_act(&resume).code(), "NOT_FOUND");
}
