//! The setting `allowed_operations`.

use deckle::Builder;
use deckle_tests::{Folder, PASSWORD, TestApp, TestDatabase};
use serde_json::json;

use super::{TITLE, TITLE_HASH, by_hash, site, titled};

const UNLISTED: &str = r#"{ page(path: "/a") { id title } }"#;

/// `name` is a file among them, or empty for their folder.
fn site_allowing(files: &[(&str, &str)], name: &str) -> TestApp {
    let folder = Folder::with(files);
    site(&[("allowed_operations", folder.path().join(name).to_str().unwrap())])
}

#[test]
fn a_folder_may_hold_documents_and_manifests_at_any_depth() {
    let [gql, apollo, relay, hidden, notes] =
        ["gql", "apollo", "relay", "hidden", "notes"].map(|alias| format!("{{ {alias}: __typename }}"));
    let manifest = json!({
        "format": "apollo-persisted-query-manifest", "version": 1,
        "operations": [{"id": "first", "name": "First", "type": "query", "body": apollo}],
    });
    let (manifest, by_id) = (manifest.to_string(), json!({"sha256:second": relay}).to_string());
    let with_mark = format!("\u{feff}{gql}\r\n");
    let files = [
        ("title.graphql", TITLE),
        ("deep/er/other.GQL", with_mark.as_str()),
        ("apollo.json", manifest.as_str()),
        ("deep/relay.json", by_id.as_str()),
        (".old/hidden.graphql", hidden.as_str()),
        ("notes.txt", notes.as_str()),
    ];
    let app = site_allowing(&files, "");
    let visitor = app.anonymous();
    assert_eq!([&gql, &apollo, &relay].map(|query| visitor.ask(query).outcome()), ["ok"; 3]);
    assert_eq!([&hidden, &notes].map(|query| visitor.code(query)), ["FORBIDDEN"; 2]);
    for (name, data) in
        [(TITLE_HASH, titled("Old")), ("first", json!({"apollo": "Query"})), ("second", json!({"relay": "Query"}))]
    {
        assert_eq!(visitor.post(&json!({"extensions": by_hash(name)})).data(), data);
    }
}

#[test]
fn only_white_space_commas_and_comments_may_differ() {
    let listed = "# Start\nquery Home {\n  page(path: \"/a\") { ...Parts }\n}\nfragment Parts on Page { name title }\n";
    let app = site_allowing(&[("home.graphql", listed), ("beside.graphql", TITLE)], "home.graphql");
    let visitor = app.anonymous();
    let tight = r#"query Home{page(path:"/a"){... Parts}}fragment Parts on Page{name,title}"#;
    assert_eq!(visitor.ok(tight), json!({"page": {"name": "a", "title": "Old"}}));
    for (from, to) in [("/a", "/b"), ("/a", "/a,"), ("/a", "/a "), ("name,title", "name,title,id"), ("Home", "Other")] {
        assert_eq!(visitor.code(&tight.replace(from, to)), "FORBIDDEN", "{to}");
    }
    assert_eq!(visitor.code(TITLE), "FORBIDDEN");
}

#[test]
fn it_binds_whoever_holds_no_key() {
    let app = site_allowing(&[("title.graphql", TITLE)], "");
    let admin = app.admin();
    admin.section("/club", json!({}));
    let (_, token) = admin.api_token(json!({"name": "Build", "section": "/", "permission": "READ"}));
    app.create_user("keyless", "EDITOR", None);
    for caller in [admin, app.editor("eve", "/club", "READ"), app.with_token(&token)] {
        assert_eq!(caller.ok(UNLISTED)["page"]["title"], "Old");
    }
    let server = app.serve();
    for caller in [app.anonymous(), app.member("anna", "/club"), app.login("keyless", None)] {
        assert_eq!(caller.ok(TITLE), titled("Old"));
        for query in [UNLISTED, "{ __schema { queryType { name } } }", "mutation { logout }"] {
            assert_eq!(caller.code(query), "FORBIDDEN", "{query}");
        }
        assert_eq!(caller.follow(&server, "liveChanges { path }").failure(), "FORBIDDEN");
    }
}

#[test]
fn anybody_may_log_in_and_refresh_but_add_nothing_to_that() {
    let app = site_allowing(&[("title.graphql", TITLE)], "");
    let visitor = app.anonymous();
    let tokens = visitor.try_login("admin", PASSWORD, None).tokens();
    assert_eq!(visitor.try_refresh(&tokens.refresh).outcome(), "ok");
    let more = format!(r#"mutation {{ login(login: "admin", password: "{PASSWORD}") {{ token }} logout }}"#);
    assert_eq!(visitor.code(&more), "FORBIDDEN");
    assert_eq!(visitor.code(&more.replace("token } logout", "user { section { id } } }")), "FORBIDDEN");
}

#[test]
fn persisting_a_query_does_not_put_it_on_the_list() {
    let app = site_allowing(&[("other.graphql", "{ __typename }")], "");
    let (with_text, without) =
        (json!({"query": TITLE, "extensions": by_hash(TITLE_HASH)}), json!({"extensions": by_hash(TITLE_HASH)}));
    assert_eq!(app.admin().post(&with_text).data(), titled("Old"));
    assert_eq!([with_text, without].map(|request| app.anonymous().post(&request).code()), ["FORBIDDEN"; 2]);
}

#[test]
fn a_list_that_cannot_be_used_stops_the_start() {
    let database = TestDatabase::default();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let folder = Folder::with(&[
        ("none/notes.txt", TITLE),
        ("empty.json", "{}"),
        ("cut.json", r#"{"operations": ["#),
        ("list.json", "[1]"),
        ("cut.graphql", "{\n  page(path: ) }"),
        ("numbers.json", r#"{"a": 1}"#),
        ("bodiless.json", r#"{"operations": [{"id": "a"}]}"#),
    ]);
    for (name, cause) in [
        ("missing.graphql", "cannot use"),
        ("none", "holds no .graphql file"),
        ("empty.json", "holds no .graphql file"),
        ("cut.json", "is not JSON"),
        ("cut.graphql", "line 2"),
        ("list.json", "is neither"),
        ("numbers.json", "is neither"),
        ("bodiless.json", "is neither"),
    ] {
        let place = folder.path().join(name);
        let settings = TestApp::settings(&database, &[("allowed_operations", place.to_str().unwrap())]);
        let Err(error) = runtime.block_on(Builder::new().open(settings)) else { panic!("{name} was accepted") };
        assert!(["`allowed_operations`", name, cause].iter().all(|part| error.message.contains(part)), "{error}");
    }
}
