//! Handlers on GraphQL fields, and what handlers report.

use std::future::ready;

use deckle::{Builder, Error, Field, Plugin, Request, Resolution, Result, Severity, hooks::Init};
use deckle_tests::{TestApp, TestDatabase};
use serde_json::{Value, json};

fn site(plugins: impl IntoIterator<Item = Plugin>, settings: &[(&str, &str)]) -> TestApp {
    let app = TestApp::with(plugins.into_iter().fold(Builder::new(), Builder::plugin), settings);
    app.admin().publish("/shop/a", json!({"title": "A", "contents": [{"name": "body", "source": "Text"}]}));
    app.admin().publish("/b", json!({"title": "B"}));
    app
}

/// Does what the header named after its plug-in says.
fn obedient(name: &'static str, pattern: &str) -> Plugin {
    Plugin::new(name).field(pattern, move |request, _| {
        ready(match request.header(name) {
            None => Ok(None),
            Some("refuse") => Err(Error::forbidden("No.")),
            Some("panic") => panic!("a handler's own fault"),
            Some("wrap") => Ok(Some(Resolution::wrap(move |value| {
                ready(Ok(format!("{name}({})", value.as_str().unwrap()).into()))
            }))),
            Some(json) => Ok(Some(Resolution::answer(serde_json::from_str::<Value>(json).unwrap()))),
        })
    })
}

#[test]
fn handlers_answer_pass_wrap_and_refuse_in_order() {
    let app = site([obedient("first", "Page.title"), obedient("second", "Page.*")], &[]);
    let title = |headers: &[(&str, &str)]| {
        let caller = headers.iter().fold(app.anonymous(), |caller, (name, value)| caller.header(name, value));
        let answer = caller.ask(r#"{ page(path: "/b") { heading: title } }"#);
        if answer.is_ok() { answer.data()["page"]["heading"].take() } else { answer.code().into() }
    };
    assert_eq!(title(&[]), "B");
    assert_eq!(title(&[("second", r#""Two""#)]), "Two");
    assert_eq!(title(&[("first", r#""One""#), ("second", "refuse")]), "One");
    assert_eq!(title(&[("first", "wrap"), ("second", "wrap")]), "first(second(B))");
    assert_eq!(title(&[("first", "wrap"), ("second", r#""Two""#)]), "first(Two)");
    assert_eq!(title(&[("first", "wrap"), ("second", "refuse")]), "FORBIDDEN");
    assert_eq!(title(&[("first", "panic")]), "INTERNAL");
}

#[test]
fn an_answer_takes_the_shape_of_the_query_and_must_fit_the_schema() {
    let app = site([obedient("page", "Query.page")], &[]);
    let query =
        r#"{ page(path: "/none") { __typename t: title ... on Page { access tags revision section { id } } } }"#;
    let answer = |page: &Value| app.anonymous().header("page", &page.to_string()).ask(query);
    let page = json!({"title": "T", "access": "PUBLIC", "tags": ["x"], "revision": 1, "section": {"id": "9", "a": 1}});
    assert_eq!(
        answer(&page).data()["page"],
        json!({"__typename": "Page", "t": "T", "access": "PUBLIC", "tags": ["x"], "revision": 1, "section": {"id": "9"}})
    );
    assert_eq!(answer(&Value::Null).data(), json!({"page": null}));
    let misfits = [
        ("title", json!(null)),
        ("title", json!(1)),
        ("access", json!("OPEN")),
        ("tags", json!("x")),
        ("tags", json!([null])),
        ("revision", json!(1.5)),
        ("revision", json!(1u64 << 40)),
        ("section", json!("9")),
        ("section", json!({"id": 9})),
    ];
    for (field, value) in misfits {
        let mut page = page.clone();
        page[field] = value;
        assert_eq!(answer(&page).code(), "INTERNAL", "{page}");
    }
    let logged = app.admin().ok(r#"{ diagnostics(severity: ERROR, plugin: "page") { message } }"#);
    assert_eq!(
        logged["diagnostics"][0]["message"],
        "the plug-in page failed in Query.page: it gave a value that is not of the type ID in id in section"
    );
}

#[test]
fn a_handler_sees_the_caller_the_parent_and_the_arguments() {
    fn tell(request: Request, field: Field) -> std::future::Ready<Result<Option<Resolution>>> {
        let parent = [&field.parent["path"], &field.parent["page"]["path"], &field.parent["totalCount"]];
        let seen = json!([request.user().map(|user| user.login), field.type_name, field.name, field.arguments, parent]);
        request.report(Severity::Info, seen.to_string());
        ready(Ok(None))
    }
    let patterns = ["Section.pages", "PageConnection.nodes", "Page.content", "Content.source"];
    let app = site([patterns.iter().fold(Plugin::new("spy"), |plugin, pattern| plugin.field(*pattern, tell))], &[]);
    let query = r#"query($n: Int) {
        section(path: "/shop") { list: pages(first: $n) { nodes { content(name: "body") { source } } } }
    }"#;
    let answer = app.admin().send(query, json!({"n": 3}));
    let seen: Vec<Value> = answer.diagnostics().into_iter().map(|text| serde_json::from_str(text).unwrap()).collect();
    let arguments = json!({"orderBy": "POSITION", "stage": "PUBLISHED", "first": 3});
    assert_eq!(
        seen,
        [
            json!(["admin", "Section", "pages", arguments, ["/shop", null, null]]),
            json!(["admin", "PageConnection", "nodes", {}, [null, null, 1]]),
            json!(["admin", "Page", "content", {"name": "body"}, ["/shop/a", null, null]]),
            json!(["admin", "Content", "source", {}, [null, "/shop/a", null]]),
        ]
    );
}

#[test]
fn refusing_one_mutation_undoes_the_others() {
    let app = site([obedient("guard", "Mutation.trashPage")], &[]);
    let query = r#"mutation { savePage(path: "/c", input: {}, publish: true) { id } trashPage(page: "/b") { id } }"#;
    assert_eq!(app.admin().header("guard", "refuse").code(query), "FORBIDDEN");
    assert_eq!(app.anonymous().paths(""), ["/b", "/shop/a"]);
}

#[test]
fn a_per_section_plugin_handles_only_the_fields_of_sections_that_enable_it() {
    let app = site([obedient("sale", "Page.title").per_section()], &[]);
    let titles = || app.anonymous().header("sale", "wrap").ok("{ pages { nodes { title } } }")["pages"]["nodes"].take();
    assert_eq!(titles(), json!([{"title": "B"}, {"title": "A"}]));
    let input = json!({"plugins": ["sale"]});
    assert_eq!(app.editor("eve", "/", "PUBLISH").try_section("/shop", input.clone()).code(), "FORBIDDEN");
    assert_eq!(app.admin().try_section("/shop", json!({"plugins": ["sail"]})).invalid_fields(), ["input.plugins.0"]);
    app.admin().section("/shop", input);
    assert_eq!(titles(), json!([{"title": "B"}, {"title": "sale(A)"}]));
    assert_eq!(app.admin().ok(r#"{ section(path: "/shop") { plugins } }"#), json!({"section": {"plugins": ["sale"]}}));
}

#[test]
fn a_mistaken_plugin_stops_the_start_and_creates_nobody() {
    let database = TestDatabase::default();
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let failure = |plugins: Vec<Plugin>| {
        let opening = plugins.into_iter().fold(Builder::new(), Builder::plugin).open(TestApp::settings(&database, &[]));
        runtime.block_on(opening).err().unwrap().message
    };
    for pattern in ["Page.titel", "Pages.*", "Page", "PageInput.title", "__Type.*", "Page.__typename"] {
        assert!(failure(vec![obedient("typo", pattern)]).contains(&format!("typo has a handler on {pattern:?}")));
    }
    assert_eq!(failure(vec![Plugin::new("a"), Plugin::new("a")]), r#"the plug-in name "a" is used twice"#);
    assert!(failure(vec![Plugin::new("My plug-in")]).contains("must be a lower-case letter"));
    assert_eq!(database.texts("SELECT login FROM users"), [""; 0]);
}

#[test]
fn admins_see_what_is_registered_and_what_was_reported() {
    let reporter = Plugin::new("news").on(|request, _: Init| {
        if let Some(count) = request.header("notes") {
            request.report(Severity::Error, "Broken");
            (0..count.parse().unwrap()).for_each(|number: u32| request.report(Severity::Info, number.to_string()));
        }
        ready(Ok(None))
    });
    let app = site([reporter, obedient("titles", "Page.*").per_section()], &[]);
    assert_eq!(
        app.anonymous().header("notes", "1").ask("{ viewer { id } }").0["extensions"]["diagnostics"],
        json!([
            {"severity": "ERROR", "message": "Broken", "plugin": "news"},
            {"severity": "INFO", "message": "0", "plugin": "news"},
        ])
    );
    (0..2).for_each(|_| drop(app.anonymous().header("notes", "150").ok("{ viewer { id } }")));
    let data = app.admin().ok(r#"{
        handlers { kind on plugin perSection }
        onInit: handlers(on: "init") { plugin }
        errors: diagnostics(severity: ERROR) { message plugin requestId }
        notes: diagnostics(severity: INFO) { message }
    }"#);
    assert_eq!(
        data["handlers"],
        json!([
            {"kind": "HOOK", "on": "init", "plugin": "news", "perSection": false},
            {"kind": "FIELD", "on": "Page.*", "plugin": "titles", "perSection": true},
        ])
    );
    assert_eq!(data["onInit"], json!([{"plugin": "news"}]));
    assert_eq!(data["errors"], json!(vec![json!({"message": "Broken", "plugin": "news", "requestId": "test"}); 3]));
    assert_eq!((data["notes"].as_array().unwrap().len(), &data["notes"][0]), (200, &json!({"message": "149"})));
}

/// The title of `/b` and the Cache-Control header, over HTTP.
fn fetch(app: &TestApp, field: &str, forwarded_for: &str) -> (Value, Option<String>) {
    let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
    let request = agent.get(format!("http://{}/graphql", app.address())).header("x-forwarded-for", forwarded_for);
    let response = request.query("query", format!(r#"{{ page(path: "/b") {{ value: {field} }} }}"#)).call().unwrap();
    let caching = response.headers().get("cache-control").map(|value| value.to_str().unwrap().to_owned());
    let mut answer: Value = serde_json::from_reader(response.into_body().into_reader()).unwrap();
    (answer["data"]["page"]["value"].take(), caching)
}

fn reader() -> Plugin {
    Plugin::new("reader").field("Page.*", |request, field| {
        let read = match field.name.as_str() {
            "title" => request.address().map(|address| address.to_string()),
            "name" => request.header("X-Forwarded-For").map(str::to_owned),
            "path" => Some(request.now().format("now").to_string()),
            "url" => Some(request.user().map_or("anonymous".into(), |user| user.login)),
            _ => return ready(Ok(None)),
        };
        ready(Ok(Some(Resolution::answer(read.unwrap_or_default()))))
    })
}

#[test]
fn reading_beyond_the_content_and_the_caller_forbids_caching() {
    let app = site([reader()], &[]);
    let (no_store, kept) = (|| Some("no-store".to_owned()), || Some("public, no-cache".to_owned()));
    assert_eq!(fetch(&app, "title", "192.0.2.7"), (json!("127.0.0.1"), no_store()));
    assert_eq!(fetch(&app, "name", "192.0.2.7"), (json!("192.0.2.7"), no_store()));
    assert_eq!(fetch(&app, "path", "192.0.2.7"), (json!("now"), no_store()));
    assert_eq!(fetch(&app, "url", "192.0.2.7"), (json!("anonymous"), kept()));
    assert_eq!(fetch(&app, "locale", "192.0.2.7"), (json!("en"), kept()));
}

#[test]
fn a_forwarded_address_counts_only_as_far_as_proxies_are_trusted() {
    let app = site([reader()], &[("trusted_proxies", "127.0.0.1, 10.0.0.0/8")]);
    let cases = [
        ("192.0.2.7", "192.0.2.7"),
        ("198.51.100.1, 192.0.2.7, 10.1.2.3", "192.0.2.7"),
        ("10.0.0.1, 192.0.2.7:5000", "192.0.2.7"),
        ("forged, [2001:db8::1]:443", "2001:db8::1"),
        ("unknown", ""),
    ];
    for (header, address) in cases {
        assert_eq!(fetch(&app, "title", header).0, address, "{header}");
    }
}
