//! A site with every feature, and the questions that tell two of them apart.

use deckle::{Plugin, hooks::Close};
use deckle_tests::{PASSWORD, Receiver, picture};

use super::*;

/// What its users hold.
pub struct Credentials {
    pub api_token: String,
    pub preview_token: String,
    pub refresh_token: String,
}

pub fn open(database: Arc<TestDatabase>) -> TestApp {
    let notes = Plugin::new("notes").on(async |request, _: Close| {
        if let Some(note) = request.header("note") {
            request.store().set("note", json!(note)).await?;
        }
        Ok(None)
    });
    TestApp::on(database, Builder::new().plugin(notes), &[("webhooks.allowed_networks", "127.0.0.1")])
}

pub fn define_types(admin: &Caller) {
    run(
        admin,
        &[
            r#"saveContentType(name: "Size", input: {kind: GROUP, fields: [{name: "width", type: FLOAT}, {name: "seeAlso", type: REFERENCE}]})"#,
            r#"saveContentType(name: "Maker", input: {fields: [{name: "town", type: STRING}]})"#,
            r#"saveContentType(name: "Paper", input: {label: "Paper", fields: [
            {name: "code", type: STRING, unique: true}, {name: "grams", type: INT}, {name: "since", type: DATE},
            {name: "finish", type: ENUM, options: ["ROUGH", "SMOOTH"]}, {name: "notes", type: RICH_TEXT, format: MARKDOWN},
            {name: "maker", type: REFERENCE, targets: ["Maker"]}, {name: "like", type: REFERENCE, list: true},
            {name: "photos", type: ASSET, list: true}, {name: "sizes", type: GROUP, list: true, groups: ["Size"]}]})"#,
        ],
    );
}

/// What `/shop` refers to outside itself.
pub fn surroundings(admin: &Caller) {
    admin.publish("/frame", json!({"kind": "TEMPLATE", "sharing": "PUBLIC", "contents": [{"name": "layout", "source": "<main>[[title]]</main>"}]}));
    admin.publish("/logos", json!({"kind": "LIBRARY", "sharing": "PUBLIC"}));
    admin.upload("/logos", "mark.txt", b"a mark", true);
    admin.publish("/about", json!({"title": "About the mill", "contents": markdown("Rags become paper.")}));
    admin.section("/de", json!({"locale": "de"}));
}

pub fn shop(app: &TestApp) {
    let admin = app.admin();
    admin.section("/shop", json!({"title": "Shop", "template": "/frame"}));
    admin.publish("/shop/card", json!({"kind": "TEMPLATE", "sharing": "SEMI_PRIVATE", "template": "/frame"}));
    admin.publish("/shop", json!({"title": "All papers"}));
    admin.publish("/shop/mill", json!({"title": "Mill", "type": "Maker", "data": {"town": "Åmål"}, "position": 2}));
    let photo = admin.upload("/shop/mill", "wheel.png", &picture(40, 20, image::ImageFormat::Png), true);
    let photo = admin.asset(&photo, "url")["url"].take();
    let editor = app.editor("edda", "/shop", "PUBLISH");
    editor.publish("/shop/papers/flax", json!({"title": "Flax", "type": "Paper", "data": {"code": "F", "grams": 90}}));
    editor.publish("/shop/papers/gone", json!({}));
    let links = format!(
        "[link /shop/mill] [link flax] [link ../../about] [flax](/shop/papers/flax#top) ![wheel]({}) [file /shop/mill/wheel.png]",
        photo.as_str().unwrap()
    );
    editor.publish("/shop/papers/nettle", json!({
        "title": "Nettle 🌿", "tags": ["Green", "Über"], "attributes": {"z": 1, "a": [0.1, null]}, "template": "/shop/card",
        "parent": "/shop/papers/flax", "publishedAt": "2020-02-29T12:00:00Z", "contents": markdown(&links), "type": "Paper",
        "data": {
            "code": "N", "grams": 120, "since": "1999-12-31", "finish": "ROUGH", "notes": "By [cref /shop/mill].",
            "maker": "/shop/mill", "like": ["/about", "/shop/papers/gone", "/shop/papers/flax"],
            "photos": ["/logos/mark.txt", "/shop/mill/wheel.png"], "sizes": [{"width": 0.5, "seeAlso": "/shop/mill"}],
        },
    }));
    admin.draft("/shop/papers/nettle", json!({"title": "Nettle, bleached"}));
    admin.publish("/shop/papers/ortie", json!({"locale": "fr", "translationOf": "/shop/papers/nettle"}));
    admin.publish("/de/nessel", json!({"translationOf": "/shop/papers/nettle"}));
    admin.section("/shop/trade", json!({"access": "MEMBERS"}));
    admin.publish_all(&["/shop/trade/prices", "/shop/was/お知らせ", "/shop/old/stock", "/shop/binned"]);
    app.create_user("anna", "MEMBER", Some("/shop/trade"));
    admin.draft("/shop/soon", json!({}));
    let gone = admin.act(r#"trashPage(page: "/shop/papers/gone")"#);
    run(
        &admin,
        &[
            &format!("purge(item: {gone:?})"),
            r#"moveSection(section: "/shop/was", to: "/shop/news")"#,
            r#"addRedirect(from: "/nettle.html", page: "/shop/papers/nettle")"#,
            r#"trashSection(section: "/shop/old")"#,
            r#"trashPage(page: "/shop/binned")"#,
            r#"publishPage(page: "/shop/soon", at: "2030-01-01T00:10:00Z")"#,
        ],
    );
}

pub fn build(app: &TestApp, receiver: &Receiver) -> Credentials {
    let admin = app.admin();
    define_types(&admin);
    surroundings(&admin);
    shop(app);
    admin.section("/annex", json!({"kind": "STANDALONE", "baseUrl": "https://annex.example"}));
    admin.publish("/annex/long", json!({"contents": markdown(&"Größe \"und\"\tGewicht\r\n".repeat(2000))}));
    admin.publish("/annex/private", json!({"access": "EDITORS", "contents": markdown("[link /nowhere] paper")}));
    admin.publish_all(&["/winter/sale"]);
    admin.apply(&deckle_tests::Folder::with(&[("a.md", "Applied")]), r#"into: "/applied""#);
    admin.clone().header("note", "kept").ok("{ __typename }");
    run(
        &admin,
        &[
            r#"takeSectionOffline(section: "/winter")"#,
            r#"saveMessage(locale: "de", text: "Next", translation: "Weiter")"#,
            r#"createRelease(name: "Spring")"#,
            r#"addToRelease(release: "Spring", page: "/shop/papers/nettle")"#,
            r#"saveTask(name: "tidy", input: {kind: PURGE_STORE, cron: "0 3 * * *"})"#,
            r#"runTask(name: "tidy")"#,
            &format!(r#"createWebhook(input: {{name: "Build", url: "{}"}})"#, receiver.url()),
        ],
    );
    let secret = |mutation: &str| {
        let data = admin.ok(&format!("mutation {{ it: {mutation} }}"));
        data["it"]["secret"].as_str().unwrap().to_owned()
    };
    let credentials = Credentials {
        api_token: secret(
            r#"createApiToken(input: {name: "CI", section: "/shop", permission: READ}) { secret: token }"#,
        ),
        preview_token: secret(r#"createPreviewToken(input: {release: "Spring"}) { secret: token }"#),
        refresh_token: secret(&format!(r#"login(login: "edda", password: "{PASSWORD}") {{ secret: refreshToken }}"#)),
    };
    app.pass_seconds(0);
    credentials
}

const PAGE: &str =
    "id kind path url locale access title tags attributes values revision liveRevision publishedAt updatedAt
    author { name } template { id } translations { id } parent { id } position inMenu redirects breadcrumbs { title }
    contents { name format source } assets(first: 5) { nodes { id path size sha256 width url(width: 10) } }
    backlinks(first: 5) { nodes { id } } referencedBy(first: 5) { nodes { id } }";
const SECTION: &str =
    "id path url title kind access locale isOffline template { id } siteMap { path children { path } }";

const OF_ANYONE: &[&str] = &[
    "pages(first: 30, stage: DRAFT) { totalCount nodes { PAGE } }",
    "pages(first: 30, orderBy: PATH, locale: \"de\") { totalCount nodes { PAGE } }",
    "pages(first: 3) { pageInfo { endCursor } }",
    "page(path: \"/nettle.html\") { content(name: \"body\") { html text } }",
    "page(path: \"/shop/was/お知らせ\") { path }",
    "page(url: \"https://annex.example/long\") { id }",
    "section(path: \"/\") { SECTION children(first: 10) { nodes { SECTION } } }",
    "papers(first: 5, where: {grams: {gt: 100}}) { totalCount nodes { code maker { data { ... on Maker { town } } } sizes { width } } }",
    "search(query: \"paper OR gewicht OR nettle\") { totalCount nodes { score snippet page { id } } }",
    "search(query: \"bleached\", stage: DRAFT) { totalCount }",
    "suggest(query: \"net\") { text count }",
    "render(page: \"/shop/papers/nettle\") { html }",
    "messages { nodes { locale text translation } }",
    "viewer { id login role }",
];

const OF_ADMINS: &[&str] = &[
    "page(path: \"/shop/papers/nettle\", stage: DRAFT) { revisions { nodes { number createdAt author { name } page { title } } } }",
    "contentTypes { name kind label fields { name type list unique options targets groups } }",
    "users { nodes { id login name role createdAt section { id } keys { permission section { id } } } }",
    "apiTokens { nodes { id name permission createdAt } }",
    "previewTokens { nodes { id release expiresAt } }",
    "brokenLinks { nodes { page { id } line target } }",
    "trash { nodes { id path isSection pageCount trashedAt trashedBy { name } } }",
    "changes(first: 100) { totalCount nodes { number at action author { name } requestId pageId path subject } }",
    "schedules { nodes { id at action page { id } state } }",
    "releases { nodes { name state items { totalCount } } }",
    "tasks { nodes { name cron nextRunAt runs { totalCount } } }",
    "webhooks { nodes { id name url paused } }",
    "webhookDeliveries { nodes { id messageId body state } }",
    "storedValues { nodes { plugin key value expiresAt } }",
    "folder(path: \"/applied\") { entries { name fingerprint } }",
];

/// Each question with its answer, for each kind of caller.
pub fn answers(app: &TestApp, credentials: &Credentials) -> Vec<(String, Value)> {
    let callers = [
        ("anyone", app.anonymous(), OF_ANYONE),
        ("a member", app.login("anna", Some("/shop/trade")), OF_ANYONE),
        ("an editor", app.login("edda", None), OF_ANYONE),
        ("an API token", app.with_token(&credentials.api_token), OF_ANYONE),
        ("a preview", app.with_token(&credentials.preview_token), OF_ANYONE),
        ("an admin", app.admin(), OF_ANYONE),
        ("an admin", app.admin(), OF_ADMINS),
    ];
    let mut answers = Vec::new();
    for (name, caller, questions) in callers {
        for question in questions {
            let answer = caller.ask(&format!("{{ {} }}", question.replace("PAGE", PAGE).replace("SECTION", SECTION)));
            let is_refusal = name != "an admin" && !answer.is_ok();
            answers
                .push((format!("{name}: {question}"), if is_refusal { answer.code().into() } else { answer.data() }));
        }
    }
    let file = app.anonymous().get(&app.anonymous().asset("/shop/mill/wheel.png", "url")["url"]);
    answers.push(("a file".into(), json!([file.status, file.body])));
    answers
}
