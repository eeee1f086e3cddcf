use deckle::Builder;
use deckle_tests::{Receiver, TestApp, each};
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
    // A server keeps authors' names, so only its first request would load them.
    admin.field("pages { nodes { author { name } } }");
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

/// Fills one site with 3 of everything and one with 20, and gives the larger's answers.
///
/// Both are asked the same in the same order, and each thing once, so they are alike in what they have kept.
#[track_caller]
fn batched<const N: usize>(fill: impl Fn(&TestApp, usize), fields: [&str; N]) -> [Value; N] {
    let [few, many] = [3, 20].map(|count| {
        let settings = [("cache.response_bytes", "0"), ("webhooks.allowed_networks", "127.0.0.1")];
        let app = TestApp::with(Builder::new(), &settings);
        (0..count).for_each(|n| fill(&app, n));
        let admin = app.admin();
        fields.map(|field| {
            let mut answer = Value::Null;
            let statements = app.statements(|| answer = admin.field(field));
            (statements, answer)
        })
    });
    for (field, ((few, _), (many, _))) in fields.iter().zip(few.iter().zip(&many)) {
        assert!(many.len() <= few.len(), "{field} takes {} statements for 3, and for 20: {many:#?}", few.len());
    }
    many.map(|(_, answer)| answer)
}

#[test]
fn pages_load_their_revisions_and_backlinks_together() {
    let fill = |app: &TestApp, n: usize| {
        let (admin, path) = (app.admin(), format!("/listed/{n:02}"));
        for title in ["First", "Second", "Third"] {
            admin.publish(&path, json!({"title": title}));
        }
        for name in ["c", "a", "b"] {
            let contents = json!([{"name": "body", "source": format!("[link {path}]")}]);
            admin.publish(&format!("/from/{n:02}{name}"), json!({"contents": contents}));
        }
    };
    let [revisions, backlinks, _, _] = batched(
        fill,
        [
            r#"pages(where: {section: "/listed"}) { nodes { path
                revisions(first: 2) { totalCount nodes { number author { name } page { path } } } } }"#,
            r#"pages(where: {section: "/listed"}) { nodes {
                backlinks(first: 2) { totalCount pageInfo { hasNextPage } nodes { path contents { source } } } } }"#,
            r#"pages(where: {section: "/listed"}) { nodes {
                assets { totalCount } asset(name: "a.png") { url } values referencedBy { totalCount } } }"#,
            r#"untranslated(locale: "de", where: {section: "/listed"}) { nodes { source { url } translation { url } } }"#,
        ],
    );
    for n in 0..20 {
        let path = format!("/listed/{n:02}");
        let (revisions, backlinks) = (&revisions["nodes"][n]["revisions"], &backlinks["nodes"][n]["backlinks"]);
        assert_eq!([&revisions["totalCount"], &backlinks["totalCount"]], [&json!(3); 2]);
        assert_eq!(each(&revisions["nodes"], "number"), json!([3, 2]));
        assert_eq!(each(&revisions["nodes"], "page"), json!([{"path": path}, {"path": path}]));
        assert_eq!(each(&backlinks["nodes"], "path"), json!([format!("/from/{n:02}a"), format!("/from/{n:02}b")]));
        assert_eq!(backlinks["pageInfo"], json!({"hasNextPage": true}));
    }
}

#[test]
fn lists_that_are_loaded_together_go_on_from_a_cursor() {
    let app = TestApp::new();
    let admin = app.admin();
    for name in ["a", "b", "c"] {
        admin.publish("/target", json!({"title": name}));
        admin.publish(&format!("/{name}"), json!({"contents": [{"name": "body", "source": "[link /target]"}]}));
    }
    for (list, field, last) in [("revisions", "number", json!(1)), ("backlinks", "path", json!("/c"))] {
        let first = admin.page("/target", &format!("it: {list}(first: 2) {{ pageInfo {{ endCursor }} }}"));
        let cursor = &first["it"]["pageInfo"]["endCursor"];
        let rest = admin.page("/target", &format!("it: {list}(after: {cursor}) {{ totalCount nodes {{ {field} }} }}"));
        assert_eq!(json!([rest["it"]["totalCount"], each(&rest["it"]["nodes"], field)]), json!([3, [last]]));
    }
}

#[test]
fn sections_load_their_templates_together() {
    let fill = |app: &TestApp, n: usize| {
        let admin = app.admin();
        admin.publish(&format!("/{n:02}/layout"), json!({"kind": "TEMPLATE"}));
        admin.act(&format!(r#"setSectionTemplate(section: "/{n:02}", template: "/{n:02}/layout")"#));
    };
    let field =
        r#"section(path: "/") { children { nodes { parent { title } template { path assets { totalCount } } } } }"#;
    let [root] = batched(fill, [field]);
    for n in 0..20 {
        assert_eq!(root["children"]["nodes"][n]["template"]["path"], format!("/{n:02}/layout"));
    }
}

#[test]
fn the_lists_of_admins_take_no_more_statements_for_twenty_items_than_for_three() {
    let receiver = Receiver::answering("200 OK");
    let fill = |app: &TestApp, n: usize| {
        let (admin, user) = (app.admin(), app.create_user(&format!("editor{n}"), "EDITOR", None));
        admin.draft(&format!("/{n}/page"), json!({"contents": [{"name": "body", "source": "[link /nowhere]"}]}));
        admin.publish(&format!("/{n}/old"), json!({}));
        admin.ok(&format!(
            r#"mutation {{
                grantKey(user: "{user}", section: "/{n}") {{ id }}
                createApiToken(input: {{name: "t{n}", section: "/{n}", permission: READ}}) {{ token }}
                createPreviewToken(input: {{page: "/{n}/page"}}) {{ token }}
                createRelease(name: "r{n}") {{ name }}
                addToRelease(release: "r{n}", page: "/{n}/page") {{ name }}
                publishPage(page: "/{n}/page", at: "2040-01-01T00:00:00Z") {{ id }}
                trashPage(page: "/{n}/old") {{ id }}
                saveTask(name: "t{n}", input: {{kind: PURGE_STORE, cron: "30 3 * * *"}}) {{ name }}
                runTask(name: "t{n}") {{ name }}
                createWebhook(input: {{name: "w{n}", url: "{}", actions: [MESSAGE_SAVED]}}) {{ secret }}
            }}"#,
            receiver.url()
        ));
        app.pass_seconds(0);
    };
    let [releases, tasks, ..] = batched(
        fill,
        [
            "releases { nodes { author { name } scheduledAt items { totalCount nodes { page { path redirects } } } } }",
            "tasks { nodes { runs { totalCount nodes { state } } } }",
            "users { nodes { keys { section { path template { path } } } } }",
            "apiTokens { nodes { section { path } } }",
            "previewTokens { nodes { author { name } page { path redirects } } }",
            "schedules { nodes { author { name } release page { path redirects } } }",
            "brokenLinks(stage: DRAFT) { nodes { page { path redirects } } }",
            "trash { nodes { trashedBy { name } } }",
            "changes(first: 100) { nodes { path author { name } } }",
            "webhooks { nodes { sectionPath actions } }",
        ],
    );
    for n in 0..20 {
        let page = json!({"path": format!("/{}/page", 19 - n), "redirects": []});
        assert_eq!(releases["nodes"][n]["items"], json!({"totalCount": 1, "nodes": [{"page": page}]}));
        assert_eq!(tasks["nodes"][n]["runs"], json!({"totalCount": 1, "nodes": [{"state": "SUCCEEDED"}]}));
    }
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
