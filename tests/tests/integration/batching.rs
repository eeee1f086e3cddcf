use deckle::Builder;
use deckle_tests::TestApp;
use serde_json::{Value, json};

const RELATIONS: &str = r#"url author { name } section { title parent { path } } contents { html }
    header: content(name: "header") { text } footer: content(name: "footer") { text owner { author { name } } }
    template { title } parent { title contents { source } } translations { title author { name } }
    breadcrumbs { title page { author { name } } } redirects"#;

/// Adds pages that each have a section, a template, a library, a parent and a translation of their own.
fn add_pages(app: &TestApp, section: &str, count: usize) {
    let saves = (0..count).map(|n| {
        let save = |name: &str, content: &str, input: &str| {
            let input = format!(r#"{{{input} contents: [{{name: "{content}", source: "{n}"}}]}}"#);
            format!(r#"{name}{n}: savePage(path: "{section}/{n}/{name}", publish: true, input: {input}) {{ id }}"#)
        };
        let at = format!("{section}/{n}");
        let links = format!(r#"tags: ["listed"] template: "{at}/layout" parent: "{at}/de" translationOf: "{at}/de""#);
        [
            save("layout", "header", "kind: TEMPLATE"),
            save("parts", "footer", "kind: LIBRARY"),
            save("de", "body", r#"locale: "de""#),
            save("page", "body", &links),
        ]
        .join(" ")
    });
    app.admin().ok(&format!("mutation {{ {} }}", saves.collect::<String>()));
}

#[test]
fn a_hundred_pages_take_as_many_statements_as_five() {
    let app = TestApp::new();
    add_pages(&app, "/few", 5);
    add_pages(&app, "/many", 100);
    let admin = app.admin();
    let statements = |field: String| app.statements(|| admin.field(&field)).len();
    for arguments in ["stage: PUBLISHED", r#"stage: DRAFT, locale: "en""#] {
        let list = |size| {
            format!(
                r#"pages(first: {size}, where: {{tag: "listed"}}, {arguments}) {{ totalCount nodes {{ {RELATIONS} }} }}"#
            )
        };
        assert_eq!(statements(list(100)), statements(list(5)));
        for page in admin.field(&list(100))["nodes"].as_array().unwrap() {
            let texts = [&page["header"]["text"], &page["footer"]["text"], &page["parent"]["contents"][0]["source"]];
            assert_eq!(texts, [&page["section"]["title"]; 3]);
        }
    }
    let menu = |path| format!("section(path: {path:?}) {{ menu {{ children {{ page {{ {RELATIONS} }} }} }} }}");
    assert_eq!(statements(menu("/many")), statements(menu("/few")));
}

#[test]
fn a_large_section_is_moved_trashed_restored_and_purged_in_as_many_statements_as_a_small_one() {
    let app = TestApp::new();
    let admin = app.admin();
    let [few, many] = [("/few", 1), ("/many", 10)].map(|(path, count)| {
        add_pages(&app, path, count);
        let trash = || admin.act(&format!(r#"trashSection(section: "{path}-moved")"#));
        let statements = app.statements(|| {
            admin.act(&format!(r#"moveSection(section: "{path}", to: "{path}-moved")"#));
            admin.act(&format!("restore(item: {})", trash()));
            admin.act(&format!("purge(item: {})", trash()));
        });
        statements.len()
    });
    assert_eq!(many, few);
}

#[test]
fn a_query_nested_to_the_highest_limit_is_answered_also_over_http() {
    let app = TestApp::with(Builder::new(), &[("limits.nesting", "64")]);
    app.admin().publish("/a", json!({"contents": [{"name": "body", "source": "x"}]}));
    let server = app.serve();
    let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
    let through_content = (r#"content(name: "body") { owner {"#, "/content/owner", 31);
    let through_lists = ("section { pages(first: 1) { nodes {", "/section/pages/nodes/0", 20);
    for (step, pointer, times) in [through_content, through_lists] {
        let query = |times| {
            let closing = "}".repeat(step.matches('{').count() * times);
            format!(r#"{{ page(path: "/a") {{ {} title {closing} }} }}"#, step.repeat(times))
        };
        let answer = app.anonymous().ask(&query(times));
        assert_eq!(
            answer.0.pointer(&format!("/data/page{}/title", pointer.repeat(times))),
            Some(&json!("a")),
            "{answer:?}"
        );
        let request = agent.post(format!("http://{}/graphql", server.address())).content_type("application/json");
        let body = request.send(json!({"query": query(times)}).to_string()).unwrap().body_mut().read_to_string();
        assert_eq!(serde_json::from_str::<Value>(&body.unwrap()).unwrap(), answer.0);
        assert_eq!(app.anonymous().code(&query(times + 1)), "LIMIT_EXCEEDED");
    }
}
