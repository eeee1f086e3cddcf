//! The values that plug-ins keep between requests.

use deckle::{Builder, Plugin, hooks::Close};
use deckle_tests::{Caller, TestApp, TestDatabase, each};
use serde_json::{Value, json};

/// Does what the header with the plug-in's name says, at the end of a request.
const SCRIPT: &str = r#"
on("close", |request, event| {
    let order = parse_json(request.header("script") ?? "null");
    if order == () { return; }
    let store = request.store();
    if order.own == true { store = store.per_user(); }
    if order.seconds != () { store = store.lasting(order.seconds); }
    if "set" in order { store.set(order.key, order.set); }
    if order.remove == true { store.remove(order.key); }
    [if order.renew == true { store.renew(order.key) }, store.get(order.key)]
});"#;

/// The same in Rust.
fn rust() -> Plugin {
    Plugin::new("rust").on(async |request, _: Close| {
        let Some(order) = request.header("rust") else { return Ok(None) };
        let order: Value = serde_json::from_str(order).unwrap();
        let (mut store, key) = (request.store(), order["key"].as_str().unwrap());
        if order["own"] == true {
            store = store.per_user();
        }
        if let Some(seconds) = order["seconds"].as_u64() {
            store = store.lasting(std::time::Duration::from_secs(seconds));
        }
        if let Some(value) = order.get("set") {
            store.set(key, value.clone()).await?;
        }
        if order["remove"] == true {
            store.remove(key).await?;
        }
        let renewed = if order["renew"] == true { Some(store.renew(key).await?) } else { None };
        Ok(Some(json!([renewed, store.get(key).await?])))
    })
}

fn app() -> TestApp {
    let database = TestDatabase::with_scripts("", &[("script", SCRIPT)]);
    TestApp::on(database, Builder::new().plugin(rust()), &[("auth.token_seconds", "1000000")])
}

/// Whether a renewal found the value, and the value afterwards.
fn tell(caller: &Caller, plugin: &str, order: Value) -> Value {
    caller.clone().header(plugin, &order.to_string()).ask("{ __typename }").0["extensions"]["site"].take()
}

fn keys(app: &TestApp, arguments: &str) -> Value {
    each(&app.admin().field(&format!("storedValues({arguments}) {{ nodes {{ key }} }}"))["nodes"], "key")
}

#[test]
fn a_value_lasts_an_hour_unless_renewed_or_given_another_time() {
    let (app, value) = (app(), json!({"a": [1, 0.5, null, "ü\0😀"]}));
    for plugin in ["rust", "script"] {
        for (seconds, order, expected) in [
            (0, json!({"key": "k"}), json!([null, null])),
            (0, json!({"key": "k", "set": value}), json!([null, value])),
            (0, json!({"key": "K"}), json!([null, null])),
            (0, json!({"key": "k "}), json!([null, null])),
            (3599, json!({"key": "k", "renew": true}), json!([true, value])),
            (3599, json!({"key": "k"}), json!([null, value])),
            (1, json!({"key": "k", "renew": true}), json!([false, null])),
            (0, json!({"key": "k", "set": 1, "renew": true, "seconds": 5}), json!([true, 1])),
            (4, json!({"key": "k"}), json!([null, 1])),
            (1, json!({"key": "k"}), json!([null, null])),
            (0, json!({"key": "k", "set": 2}), json!([null, 2])),
            (0, json!({"key": "k", "remove": true, "renew": true}), json!([false, null])),
            (0, json!({"key": "k"}), json!([null, null])),
            (0, json!({"key": "😀".repeat(255), "set": 3}), json!([null, 3])),
        ] {
            app.advance_seconds(seconds);
            assert_eq!(tell(&app.anonymous(), plugin, order.clone()), expected, "{plugin} {order}");
        }
    }
    // The first plug-in's last value has expired meanwhile, and its row is gone.
    assert_eq!(app.database.texts("SELECT plugin FROM plugin_values"), ["script"]);
}

#[test]
fn values_are_private_to_a_plug_in_and_a_user_and_open_to_admins() {
    let app = app();
    let (admin, eve) = (app.admin(), app.editor("eve", "/", "READ"));
    let places = [(&admin, "rust", false), (&admin, "script", false), (&admin, "script", true), (&eve, "script", true)];
    for (number, (caller, plugin, own)) in places.into_iter().enumerate() {
        tell(caller, plugin, json!({"key": "k", "own": own, "set": number}));
    }
    let read = places.map(|(caller, plugin, own)| tell(caller, plugin, json!({"key": "k", "own": own}))[1].clone());
    assert_eq!(read, [0, 1, 2, 3]);
    let anonymous = app.anonymous().header("script", r#"{"key": "k", "own": true}"#).ask("{ __typename }");
    assert_eq!(anonymous.diagnostics(), ["You need to log in for this."]);

    let eves = format!("storedValues(user: {}) {{ nodes {{ plugin userId key value expiresAt }} }}", eve.id());
    let expected =
        json!({"plugin": "script", "userId": eve.id(), "key": "k", "value": 3, "expiresAt": "2030-01-01T01:00:00Z"});
    assert_eq!(admin.field(&eves), json!({"nodes": [expected]}));
    let first = admin.field("storedValues(first: 2) { totalCount nodes { value } pageInfo { endCursor } }");
    let rest = admin.field(&format!("storedValues(after: {}) {{ nodes {{ value }} }}", first["pageInfo"]["endCursor"]));
    let parts = json!([first["totalCount"], each(&first["nodes"], "value"), each(&rest["nodes"], "value")]);
    assert_eq!(parts, json!([4, [0, 1], [2, 3]]));

    admin.act(&format!("deleteUser(user: {})", eve.id()));
    tell(&admin, "script", json!({"key": "other", "set": 4}));
    tell(&admin, "script", json!({"key": "brief", "set": 5, "seconds": 1}));
    app.advance_seconds(1);
    assert_eq!(keys(&app, r#"plugin: "script""#), json!(["k", "other", "k"]));
    let clear =
        |more| admin.ok(&format!(r#"mutation {{ it: clearStoredValues(plugin: "script" {more}) }}"#))["it"].take();
    assert_eq!([r#"user: "none""#, r#"key: "k""#, ""].map(clear), [0, 2, 1]);
    assert_eq!(app.database.texts("SELECT plugin FROM plugin_values"), ["rust"]);
}

#[test]
fn only_the_writes_inside_a_failed_mutation_are_undone() {
    let script = r#"
        for hook in ["load", "init", "pre_insert", "post_select", "aborting"] {
            let key = hook;
            on(hook, |request, event| if key == "load" || request.header("write") != () { request.store().set(key, 1) });
        }"#;
    let database = TestDatabase::with_scripts("", &[("notes", script)]);
    // With one reader, which the query holds, the store has to have its own.
    let app = TestApp::on(database, Builder::new(), &[("database_connections", "1")]);
    assert_eq!(keys(&app, "first: 9"), json!(["load"]));
    let save = r#"savePage(path: "/a", input: {}) { id }"#;
    for (request, kept) in [
        (format!(r#"mutation {{ {save} purge(item: "none") {{ id }} }}"#), json!(["aborting", "init"])),
        (format!("mutation {{ {save} }}"), json!(["init", "pre_insert"])),
        ("{ pages { totalCount } }".into(), json!(["init", "post_select"])),
    ] {
        app.admin().ok(r#"mutation { clearStoredValues(plugin: "notes") }"#);
        app.admin().header("write", "1").ask(&request);
        assert_eq!(keys(&app, "first: 9"), kept, "{request}");
    }
}

#[test]
fn mutations_at_the_same_time_count_without_loss() {
    let script = r#"on("post_make_page", |request, event| {
        let store = request.store();
        store.set("pages", (store.get("pages") ?? 0) + 1);
    });"#;
    let app = TestApp::scripted("", &[("count", script)]);
    let (admin, saves) = (app.admin(), ["a", "b"].map(|name| format!(r#"savePage(path: "/{name}", input: {{}})"#)));
    deckle_tests::race([(&admin, &saves[0]), (&admin, &saves[1])]);
    assert_eq!(admin.field("storedValues { nodes { value } }"), json!({"nodes": [{"value": 2}]}));
}
