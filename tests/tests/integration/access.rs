use deckle_tests::{Answer, Caller, PASSWORD, TestApp};
use serde_json::{Value, json};

#[test]
fn access_is_the_strictest_setting_on_the_page_and_above_it() {
    let app = TestApp::new();
    let (admin, levels) = (app.admin(), ["PUBLIC", "MEMBERS", "EDITORS"]);
    let mut pages = Vec::new();
    for (outer, inner, own) in (0..27).map(|index| (index / 9, index / 3 % 3, index % 3)) {
        admin.section(&format!("/{outer}"), json!({"access": levels[outer]}));
        admin.section(&format!("/{outer}/{inner}"), json!({"access": levels[inner]}));
        let (path, strictest) = (format!("/{outer}/{inner}/{own}"), levels[outer.max(inner).max(own)]);
        admin.publish(&path, json!({"access": levels[own]}));
        pages.push((path, json!({"access": strictest, "ownAccess": levels[own]})));
    }
    for (path, expected) in &pages {
        assert_eq!(&admin.page(path, "access ownAccess"), expected, "{path}");
    }
    assert_eq!(app.anonymous().paths(""), ["/0/0/0"]);
    assert_eq!(app.member("anna", "/1").paths(""), ["/0/0/0", "/1/0/0", "/1/0/1"]);
    assert_eq!(app.member("anna", "/2/1").paths(""), ["/0/0/0"]);
    assert_eq!(app.editor("eve", "/2/1", "READ").paths(""), ["/0/0/0", "/2/1/0", "/2/1/1", "/2/1/2"]);
}

#[test]
fn a_members_page_belongs_to_the_nearest_section_that_sets_members_or_else_to_its_own() {
    let app = TestApp::new();
    let paths = ["/blog/a", "/blog/deep/b", "/club/board/c", "/club/d", "/club/news/e"];
    for section in ["/club", "/club/board"] {
        app.admin().section(section, json!({"access": "MEMBERS"}));
    }
    for path in paths {
        app.admin().publish(path, json!({"access": "MEMBERS"}));
    }
    for (section, expected) in [
        ("/", vec![]),
        ("/blog", vec!["/blog/a"]),
        ("/blog/deep", vec!["/blog/deep/b"]),
        ("/club", vec!["/club/d", "/club/news/e"]),
        ("/club/board", vec!["/club/board/c"]),
        ("/club/news", vec![]),
    ] {
        let member = app.member("anna", section);
        assert_eq!(member.paths(""), expected, "{section}");
        // A mutation decides in code what a query decides in SQL.
        let is_found =
            |path: &&str| member.code(&format!("mutation {{ trashPage(page: {path:?}) {{ id }} }}")) != "NOT_FOUND";
        assert_eq!(paths.into_iter().filter(is_found).collect::<Vec<_>>(), expected, "{section}");
    }
}

#[test]
fn a_key_below_a_closed_section_shows_nothing_of_that_section() {
    let app = TestApp::new();
    app.admin().section("/closed", json!({"access": "EDITORS", "title": "Secret"}));
    app.admin().publish("/closed", json!({"title": "Secret"}));
    app.admin().publish("/closed/mine/a", json!({}));
    assert_eq!(
        app.editor("eve", "/closed/mine", "READ")
            .page("/closed/mine/a", "breadcrumbs { title } section { parent { title } ancestors { title } }"),
        json!({
            "breadcrumbs": [{"title": "Home"}, {"title": "mine"}, {"title": "a"}],
            "section": {"parent": null, "ancestors": [{"title": "Home"}]},
        })
    );
}

#[test]
fn drafts_outside_the_keys_stay_hidden_when_reached_from_a_draft_within_them() {
    let app = TestApp::new();
    app.admin().publish("/layout", json!({"kind": "TEMPLATE", "sharing": "PUBLIC", "title": "Live"}));
    app.admin().draft("/layout", json!({"title": "Secret"}));
    app.admin().draft("/mine/a", json!({"template": "/layout"}));
    let editor = app.editor("eve", "/mine", "WRITE");
    assert_eq!(
        editor.ok(r#"{
            page(path: "/mine/a", stage: DRAFT) { template { title } section { templates(stage: DRAFT) { nodes { title } } } }
            pages(stage: DRAFT, where: {kind: TEMPLATE, title: {eq: "Secret"}}) { totalCount }
        }"#),
        json!({
            "page": {"template": {"title": "Live"}, "section": {"templates": {"nodes": [{"title": "Live"}]}}},
            "pages": {"totalCount": 0},
        })
    );
    let copy = editor.ok(r#"mutation { copyPage(page: "/layout", to: "/mine/copy") { title } }"#);
    assert_eq!(copy, json!({"copyPage": {"title": "Live"}}));
}

#[test]
fn a_change_of_access_or_place_counts_from_the_next_request() {
    let app = TestApp::new();
    let (admin, anonymous) = (app.admin(), app.anonymous());
    admin.publish("/a/b/page", json!({}));
    assert_eq!(anonymous.paths(""), ["/a/b/page"]);
    admin.section("/a", json!({"access": "MEMBERS"}));
    assert_eq!(anonymous.paths(""), [""; 0]);
    let (member, editor) = (app.member("anna", "/a"), app.editor("eve", "/a", "WRITE"));
    assert_eq!([member.paths(""), editor.paths("")], [["/a/b/page"]; 2]);
    admin.section("/c", json!({"access": "MEMBERS"}));
    admin.ok(r#"mutation { moveSection(section: "/a/b", to: "/c/b") { id } }"#);
    assert_eq!([member.paths(""), editor.paths("")], [[""; 0]; 2]);
}

#[test]
fn a_list_is_filled_with_readable_pages_and_counts_only_those() {
    let app = TestApp::new();
    for number in 10..22 {
        let access = if number % 3 == 1 { "EDITORS" } else { "PUBLIC" };
        app.admin().try_save(&format!("/{number}"), json!({"access": access}), number % 3 != 2).data();
    }
    assert_eq!(
        app.anonymous().ok("{ pages(first: 3, skip: 1) { totalCount nodes { name } pageInfo { hasNextPage } } }"),
        json!({"pages": {
            "totalCount": 4,
            "nodes": [{"name": "15"}, {"name": "18"}, {"name": "21"}],
            "pageInfo": {"hasNextPage": false},
        }})
    );
}

/// Requests that meet the pages below `/hidden`, by every relation.
const PAGE_PROBES: &str = r#"
    { page(path: "/hidden/page") { title } }
    { page(path: "/hidden/page", stage: DRAFT) { title } }
    { page(path: "/hidden/index") { title } }
    { page(url: "/hidden/page") { title } }
    { page(id: $page) { title } }
    { page(path: "/old") { title } }
    { page(path: "/open", locale: "es") { title } }
    { page(path: "/open") { template { title } } }
    { page(path: "/open") { parent { title } } }
    { page(path: "/open") { translations { title } } }
    { page(path: "/open") { breadcrumbs { title } } }
    { page(path: "/open") { content(name: "template") { source owner { title } } } }
    { page(path: "/open") { content(name: "library") { source owner { title } } } }
    { page(path: "/mine/own", stage: DRAFT) { template { title } parent { title } } }
    { pages { totalCount edges { cursor } } }
    { pages(stage: DRAFT) { totalCount } }
    { pages(locale: "es") { nodes { path } } }
    { pages(locale: "es", where: {path: {eq: "/hidden/es"}}) { totalCount } }
    { pages(where: {title: {contains: "secret"}}) { totalCount } }
    { pages(where: {section: "/hidden"}) { totalCount } }
    { pages(where: {not: {under: "/mine"}}, last: 1) { totalCount pageInfo { hasPreviousPage } } }
    { section(path: "/") { template { title } } }
    { section(path: "/") { templates { totalCount } libraries(stage: DRAFT) { totalCount } } }
    { section(path: "/") { menu { title children { title children { title } } } } }
    { section(path: "/") { siteMap(stage: DRAFT) { title children { title } } } }
    { section(path: "/hidden") { pages { totalCount } } }
    mutation { publishPage(page: $page) { id } }
    mutation { trashPage(page: "/hidden/page") { id } }
    mutation { trashPage(page: "/old") { id } }
    mutation { copyPage(page: "/hidden/page", to: "/mine/copy") { path } }
    mutation { copyPage(page: "/mine/own", to: "/hidden/page") { path } }
    mutation { movePage(page: "/mine/own", to: "/hidden/page") { path } }
    mutation { savePage(path: "/hidden/page", input: {}, expectedRevision: 0) { path } }
    mutation { savePage(path: "/mine/new", input: {template: "/hidden/template"}) { path } }
    mutation { savePage(path: "/mine/new", input: {parent: $page}) { path } }
    mutation { savePage(path: "/mine/new", input: {translationOf: "/hidden/page", locale: "fr"}) { path } }
    mutation { saveSection(path: "/mine", input: {template: "/hidden/template"}) { path } }
    mutation { addRedirect(from: "/mine/new", page: "/hidden/page") { path } }
    mutation { addRedirect(from: "/hidden/page", page: "/mine/own") { path } }
    mutation { addRedirect(from: "/old", page: "/mine/own") { path } }
"#;

/// Requests that meet the section `/hidden` itself.
const SECTION_PROBES: &str = r#"
    { section(path: "/hidden") { title } }
    { section(url: "/hidden") { title } }
    { section(id: $section) { title } }
    { section(path: "/former") { title } }
    { section(path: "/") { children { totalCount nodes { title } } } }
    { pages(where: {under: $section}) { totalCount } }
    mutation { trashSection(section: $section) { id } }
    mutation { trashSection(section: "/former") { id } }
    mutation { moveSection(section: "/hidden", to: "/mine/new") { path } }
    mutation { moveSection(section: "/mine", to: "/hidden") { path } }
    mutation { saveSection(path: "/hidden", input: {title: "Mine"}) { description } }
"#;

/// Fills `/hidden`, ties `/open` and `/mine/own` to it in every way, and gives the ids of it and of its pages.
fn entangle(admin: &Caller, access: &str, publish: bool) -> (String, Vec<String>) {
    let section = admin.section("/former", json!({"title": "Section", "description": "Secret"}));
    admin.ok(r#"mutation { moveSection(section: "/former", to: "/hidden") { id } }"#);
    admin.publish("/open", json!({}));
    let shared = |kind: &str| json!({"kind": kind, "sharing": "PUBLIC", "contents": [{"name": kind.to_lowercase(), "source": "Secret"}]});
    let pages = [
        ("page", json!({})),
        ("index", json!({})),
        ("es", json!({"locale": "es", "translationOf": "/open"})),
        ("template", shared("TEMPLATE")),
        ("library", shared("LIBRARY")),
    ];
    let pages = pages.map(|(name, mut input)| {
        (input["title"], input["access"]) = ("Secret".into(), access.into());
        let (path, save) = (format!("/hidden/{name}"), if publish { Caller::publish } else { Caller::draft });
        save(admin, &path, input)
    });
    let ties = json!({"template": "/hidden/template", "parent": "/hidden/page"});
    admin.publish("/open", ties.clone());
    admin.draft("/mine/own", ties);
    admin.section("/", json!({"template": "/hidden/template"}));
    admin.ok(r#"mutation { addRedirect(from: "/old", page: "/hidden/page") { id } }"#);
    (section, pages.into())
}

/// A mutation is undone by a field that fails after it, so only its refusal, or the lack of one, is compared.
fn probe(caller: &Caller, request: &str) -> Answer {
    match request.strip_prefix("mutation {").and_then(|rest| rest.strip_suffix('}')) {
        Some(field) => caller.ask(&format!(r#"mutation {{ {field} undo: purge(item: "none") {{ id }} }}"#)),
        None => caller.ask(request),
    }
}

/// Outsiders get the same whole answers before and after the hidden things are deleted for good.
fn assert_looks_missing(section_access: &str, page_access: &str, publish: bool) {
    let app = TestApp::new();
    let admin = app.admin();
    let (section, pages) = entangle(&admin, page_access, publish);
    let mut probes = PAGE_PROBES.replace("$page", &format!("{:?}", pages[0]));
    let mut removals: Vec<_> = pages.iter().map(|id| format!("trashPage(page: {id:?})")).collect();
    if section_access != "PUBLIC" {
        admin.section("/hidden", json!({"access": section_access}));
        probes += &SECTION_PROBES.replace("$section", &format!("{section:?}"));
        removals = vec![format!("trashSection(section: {section:?})")];
    }
    let probes: Vec<_> = probes.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    let outsiders = [app.anonymous(), app.member("anna", "/mine"), app.editor("eve", "/mine", "PUBLISH")];
    let answers = |request: &&str| outsiders.each_ref().map(|caller| probe(caller, request));

    let before: Vec<_> = probes.iter().map(answers).collect();
    for removal in removals {
        admin.ok(&format!("mutation {{ purge(item: {:?}) {{ id }} }}", admin.throw_away(&removal)));
    }
    for (request, before) in probes.iter().zip(before) {
        assert!(
            before.iter().all(|answer| answer.0.get("data").is_some_and(|_| answer.outcome() != "INTERNAL")),
            "{before:?}"
        );
        assert_eq!(before, answers(request), "{request}");
    }
}

#[test]
fn a_draft_looks_like_a_missing_page() {
    assert_looks_missing("PUBLIC", "PUBLIC", false);
}

#[test]
fn a_closed_page_looks_like_a_missing_one() {
    assert_looks_missing("PUBLIC", "MEMBERS", true);
    assert_looks_missing("PUBLIC", "EDITORS", true);
}

#[test]
fn a_closed_section_looks_like_a_missing_one() {
    assert_looks_missing("MEMBERS", "PUBLIC", true);
    assert_looks_missing("EDITORS", "PUBLIC", true);
}

#[test]
fn every_relation_to_a_closed_section_works_for_its_members() {
    let app = TestApp::new();
    entangle(&app.admin(), "PUBLIC", true);
    app.admin().section("/hidden", json!({"access": "MEMBERS"}));
    let (member, secret) = (app.member("anna", "/hidden"), json!({"title": "Secret"}));
    let fields = r#"template { title } parent { title } translations { title } content(name: "library") { source }"#;
    assert_eq!(
        member.page("/open", fields),
        json!({"template": secret, "parent": secret, "translations": [secret], "content": {"source": "Secret"}})
    );
    assert_eq!([member.page("/old", "title"), app.anonymous().page("/old", "title")], [secret, Value::Null]);
}

#[test]
fn the_examples_in_the_manual_work() {
    let app = TestApp::new();
    let variables = json!({
        "password": PASSWORD,
        "refreshToken": app.anonymous().try_login("admin", PASSWORD, None).tokens().refresh,
        "user": app.create_user("eve", "EDITOR", None),
    });
    let examples =
        include_str!("../../../docs/access.md").split("```").filter_map(|block| block.strip_prefix("graphql"));
    let outcomes: Vec<_> = examples.map(|example| app.admin().send(example, variables.clone()).outcome()).collect();
    assert_eq!(outcomes, ["ok"; 6]);
}
