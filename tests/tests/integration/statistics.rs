//! Counts of records, `/readyz`, `/metrics`, and plug-ins' own settings files.

use std::{fs, net::TcpListener};

use deckle::Builder;
use deckle_tests::{Caller, Receiver, TestApp};
use serde_json::{Value, json};

const TOKEN: &str = "only-for-the-scraper";

#[test]
fn records_are_counted_by_kind() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish_all(&["/a", "/docs/b", "/old/c", "/old/d"]);
    admin.draft("/a", json!({"title": "Newer"}));
    admin.draft("/draft", json!({}));
    admin.draft("/layout", json!({"kind": "TEMPLATE"}));
    admin.upload("/a", "plan.txt", b"one", false);
    admin.upload("/old/c", "plan.txt", b"two", false);
    admin.act(r#"addRedirect(from: "/earlier", page: "/a")"#);
    admin.act(r#"trashSection(section: "/old")"#);
    admin.api_token(json!({"name": "build", "section": "/", "permission": "READ"}));
    app.editor("eve", "/", "READ");
    app.member("anna", "/docs");

    let expected = json!({
        "sections": 2, "pages": 3, "livePages": 2, "templates": 1, "libraries": 0, "revisions": 9, "assets": 1,
        "contentTypes": 0, "redirects": 1, "messages": 0, "trashItems": 1, "trashedPages": 2, "admins": 1, "editors": 1,
        "members": 1, "apiTokens": 1, "previewTokens": 0, "releases": 0, "schedules": 0, "tasks": 0, "webhooks": 0,
        "webhookDeliveries": 0, "storedValues": 0, "changes": admin.field("changes { totalCount }")["totalCount"],
    });
    let fields: Vec<_> = expected.as_object().unwrap().keys().map(String::as_str).collect();
    assert_eq!(admin.field(&format!("recordCounts {{ {} }}", fields.join(" "))), expected);
}

fn readiness(app: &TestApp) -> (u16, Value) {
    let reply = app.anonymous().http("GET", "/readyz", &[]);
    (reply.status, serde_json::from_slice(&reply.body).unwrap())
}

#[test]
fn readiness_names_the_store_that_is_down_and_recovers() {
    let app = TestApp::new();
    let files = app.database.folder().join("files");
    let later = || {
        app.advance_seconds(1);
        readiness(&app)
    };
    let ready = (200, json!({"status": "ok", "database": "ok", "files": "ok"}));
    assert_eq!(later(), ready);
    assert!(!files.exists());

    app.admin().publish_all(&["/a"]);
    app.admin().upload("/a", "plan.txt", b"a plan", true);
    fs::rename(&files, files.with_extension("away")).unwrap();
    assert_eq!(readiness(&app), ready, "an answer serves for a second");
    assert_eq!(later(), (503, json!({"status": "down", "database": "ok", "files": "down"})));
    fs::rename(files.with_extension("away"), &files).unwrap();

    app.database.execute("ALTER TABLE state RENAME TO away");
    assert_eq!(later(), (503, json!({"status": "down", "database": "down", "files": "ok"})));
    assert_eq!(app.anonymous().http("GET", "/healthz", &[]).status, 200);
    app.database.execute("ALTER TABLE away RENAME TO state");
    assert_eq!(later(), ready);
}

#[test]
fn a_bucket_that_never_answers_is_down() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let endpoint = format!("http://{}", silent.local_addr().unwrap());
    let s3 =
        [("s3.endpoint", &*endpoint), ("s3.bucket", "b"), ("s3.access_key_id", "a"), ("s3.secret_access_key", "s")];
    let app = TestApp::with(Builder::new(), &s3);
    assert_eq!(readiness(&app), (503, json!({"status": "down", "database": "ok", "files": "down"})));
}

fn scrape(caller: &Caller) -> String {
    let reply = caller.http("GET", "/metrics", &[]);
    assert_eq!((reply.status, reply.header("content-type")), (200, "text/plain; version=0.0.4; charset=utf-8"));
    String::from_utf8(reply.body).unwrap()
}

#[track_caller]
fn assert_has(metrics: &str, lines: &[&str]) {
    for line in lines {
        assert!(metrics.lines().any(|it| it == *line), "{line} in\n{metrics}");
    }
}

#[test]
fn metrics_are_for_admins_until_the_settings_let_others_in() {
    let status = |caller: Caller| caller.http("GET", "/metrics", &[]).status;
    let app = TestApp::with(Builder::new(), &[("metrics.token", TOKEN)]);
    let callers = [
        app.anonymous(),
        app.with_token("wrong"),
        app.editor("eve", "/", "PUBLISH"),
        app.admin(),
        app.with_token(TOKEN),
    ];
    assert_eq!(callers.map(status), [401, 401, 403, 200, 200]);
    assert_eq!(app.with_token(TOKEN).code("{ viewer { id } }"), "UNAUTHENTICATED");

    let open = ("metrics.allowed_networks", "127.0.0.1, 10.0.0.0/8");
    for (proxies, expected) in [("", [200, 401, 401]), ("127.0.0.1", [200, 200, 401])] {
        let app = TestApp::with(Builder::new(), &[open, ("trusted_proxies", proxies)]);
        let forwarded = |address| app.anonymous().header("x-forwarded-for", address);
        assert_eq!([app.anonymous(), forwarded("10.1.2.3"), forwarded("192.0.2.1")].map(status), expected);
    }
}

#[test]
fn requests_and_operations_are_counted_across_workers_under_bounded_labels() {
    let app = TestApp::with(Builder::new(), &[("metrics.token", TOKEN), ("workers", "2")]);
    let post = |body: Value| {
        let caller = app.anonymous().header("content-type", "application/json");
        caller.http("POST", "/graphql", body.to_string().as_bytes());
    };
    post(json!([{"query": "query Zebra { liveCursor }"}, {"query": "{ zebra }"}]));
    post(json!({"query": "{ users { totalCount } }"}));
    post(json!({"query": r#"mutation { savePage(path: "/zebra", input: {}) { id } }"#}));
    post(json!({}));
    for path in ["/zebra", "/zebra/2", "/media/1/zebra/zebra.png", "/healthz"] {
        app.anonymous().http("GET", path, &[]);
    }
    let metrics = scrape(&app.with_token(TOKEN));
    assert!(!metrics.to_lowercase().contains("zebra"));
    assert_has(
        &metrics,
        &[
            r#"deckle_http_requests_total{route="/graphql",status="200"} 3"#,
            r#"deckle_http_requests_total{route="/graphql",status="400"} 1"#,
            r#"deckle_http_requests_total{route="/media",status="404"} 1"#,
            r#"deckle_http_requests_total{route="/healthz",status="200"} 1"#,
            r#"deckle_http_requests_total{route="other",status="404"} 2"#,
            r#"deckle_http_request_duration_seconds_count{route="/graphql"} 4"#,
            r#"deckle_graphql_operations_total{kind="query"} 2"#,
            r#"deckle_graphql_operations_total{kind="mutation"} 1"#,
            r#"deckle_graphql_operations_total{kind="invalid"} 1"#,
            r#"deckle_graphql_errors_total{code="UNAUTHENTICATED"} 2"#,
            r#"deckle_graphql_errors_total{code="BAD_REQUEST"} 1"#,
        ],
    );
    let manual = fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/monitoring.md")).unwrap();
    for name in metrics.lines().filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next()) {
        assert!(manual.contains(&format!("| `{name}` |")), "{name} is not in docs/monitoring.md");
    }
}

#[test]
fn metrics_show_what_waits_and_outlast_the_database() {
    let app = TestApp::with(Builder::new(), &[("metrics.token", TOKEN), ("webhooks.allowed_networks", "127.0.0.1")]);
    let (admin, receiver) = (app.admin(), Receiver::answering("500 Broken"));
    admin.ok(&format!(r#"mutation {{ createWebhook(input: {{name: "a", url: "{}"}}) {{ secret }} }}"#, receiver.url()));
    admin.publish_all(&["/a"]);
    app.pass_seconds(0);
    let last_change = format!("deckle_last_change {}", admin.field("recordCounts { changes }")["changes"]);
    let waiting = ["deckle_webhook_deliveries_pending 1", "deckle_webhook_lag_changes 0", &last_change];
    assert_has(&scrape(&app.with_token(TOKEN)), &waiting);

    app.database.execute("ALTER TABLE state RENAME TO away");
    app.advance_seconds(1);
    let metrics = scrape(&app.with_token(TOKEN));
    assert_has(&metrics, &[r#"deckle_store_up{store="database"} 0"#, r#"deckle_store_up{store="files"} 1"#]);
    assert!(!metrics.contains("deckle_last_change"));
}

mod plugin_files {
    use std::sync::Arc;

    use deckle_tests::TestDatabase;

    use super::*;

    fn database(settings: &str, name: &str, text: impl AsRef<[u8]>) -> Arc<TestDatabase> {
        let script = r#"on("close", |request, event| request.settings());"#;
        let database = TestDatabase::with_scripts(settings, &[("office", script)]);
        fs::write(database.folder().join("plugins").join(name), text).unwrap();
        database
    }

    #[test]
    fn a_plug_in_gets_its_file_with_its_table_on_top() {
        let own = "\u{feff}floor = 1\r\nname = 'Büro'\r\nper_section = true";
        let database = database("[plugins.office]\nfloor = 2\nper_section = false", "office.toml", own);
        fs::write(database.folder().join("plugins/rustfmt.toml"), "not even TOML").unwrap();
        let app = TestApp::on(database, Builder::new(), &[]);
        assert_eq!(app.anonymous().ask("{ liveCursor }").0["extensions"]["site"], json!({"floor": 2, "name": "Büro"}));
    }

    #[test]
    fn a_mistake_in_the_file_stops_the_start() {
        for (name, text, complaint) in [
            (
                "ofice.toml",
                &b""[..],
                "plugins/ofice.toml has settings, but there is no such plug-in; did you mean `office`?",
            ),
            (
                "office.toml",
                b"\nper_section = 'yes'",
                "plugins/office.toml, line 2: a plug-in's settings must be given true",
            ),
            ("office.toml", b"[plugins.office]\nfloor = 1", "plugins/office.toml, line 1: the whole file is"),
            ("office.toml", b"name = 'Gr\xFC\xDFe'", "plugins/office.toml, line 1: `name` is in an unknown encoding"),
            ("office.toml", b"\n\nfloor =", "plugins/office.toml, line 3: "),
        ] {
            let failure = database("", name, text).start_failure(Builder::new());
            assert!(failure.starts_with(complaint), "{failure}");
        }
    }
}
