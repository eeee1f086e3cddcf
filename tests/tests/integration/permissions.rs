//! Every query and mutation, as every kind of caller.

use std::collections::BTreeSet;

use deckle_tests::{Answer, Caller, PASSWORD, TestApp};
use serde_json::{Value, json};

/// A row is what each caller gets, then a root field that works on the site of `Table::new`.
///
/// The callers: anonymous; a member of another section; a member; an editor with a key to another section; editors
/// with a READ, a WRITE and a PUBLISH key; an admin.
///
/// `ok` is an answer and `-` an empty one. `U`, `F` and `N` are UNAUTHENTICATED, FORBIDDEN and NOT_FOUND.
const ROWS: &str = r#"
    ok ok ok ok ok ok ok ok | page(path: "/open") { id }
    -  -  ok -  ok ok ok ok | page(path: "/club/live") { id }
    -  -  -  -  ok ok ok ok | page(path: "/club/staff") { id }
    -  -  -  -  ok ok ok ok | page(path: "/club/live", stage: DRAFT) { id }
    -  -  -  -  -  -  -  ok | page(path: "/open", stage: DRAFT) { id }
    U  F  F  F  F  F  F  ok | page(path: "/open") { revisions { totalCount } }
    U  F  F  F  F  F  F  ok | page(path: "/open") { diff(from: 1) { to { number } } }
    U  F  F  F  F  F  F  ok | page(path: "/open") { redirects }
    -  -  F  -  ok ok ok ok | page(path: "/club/live") { revisions { totalCount } redirects }
    -  -  ok -  ok ok ok ok | pages(where: {under: "/club"}) { totalCount }
    -  -  -  -  ok ok ok ok | pages(where: {under: "/club"}, stage: DRAFT) { totalCount }
    -  -  ok -  ok ok ok ok | asset(asset: "/club/live/a.txt") { id }
    -  -  -  -  ok ok ok ok | asset(asset: "/club/live/draft.txt", stage: DRAFT) { id }
    -  -  ok -  ok ok ok ok | section(path: "/club") { id }
    -  -  ok -  ok ok ok ok | search(query: "first", section: "/club") { totalCount }
    -  -  -  -  ok ok ok ok | search(query: "draft", stage: DRAFT) { totalCount }
    -  -  -  -  ok ok ok ok | suggest(query: "staf") { text }
    U  F  F  F  F  F  F  ok | reindex { pages }
    ok ok ok ok ok ok ok ok | contentTypes { name }
    ok ok ok ok ok ok ok ok | contentType(name: "Item") { name }
    -  -  -  -  -  -  -  -  | items { totalCount }
    U  F  F  F  F  ok ok ok | saveItem(path: "/club/item", data: {n: 1}) { n }
    U  F  F  F  F  F  F  ok | saveContentType(name: "Item", input: {label: "An item"}) { name }
    U  F  F  F  F  F  F  ok | deleteContentType(name: "Item") { name }
    N  N  F  N  ok ok ok ok | folder(path: "/club") { warnings }
    U  F  F  F  F  F  F  ok | folder { warnings }
    U  F  F  F  F  F  ok ok | applyFolder(archive: $archive, into: "/club") { unlisted }
    U  F  F  F  F  F  F  ok | applyFolder(archive: $archive) { unlisted }
    ok ok ok ok ok ok ok ok | render(source: "[b a]", page: "/open") { html }
    N  N  ok N  ok ok ok ok | render(page: "/club/live") { html }
    N  N  N  N  ok ok ok ok | render(page: "/club/draft", stage: DRAFT) { html }
    -  -  ok -  ok ok ok ok | untranslated(locale: "de", where: {under: "/club"}) { totalCount }
    -  ok ok ok ok ok ok ok | viewer { id }
    U  F  F  F  F  F  F  ok | user(id: $user) { id }
    U  F  F  F  F  F  F  ok | users { totalCount }
    U  F  F  F  F  F  F  ok | apiTokens { totalCount }
    U  F  F  -  ok ok ok ok | trash { totalCount }
    U  F  F  ok ok ok ok ok | changes { totalCount }
    ok ok ok ok ok ok ok ok | liveCursor
    U  F  F  F  F  F  F  ok | webhooks { totalCount }
    U  F  F  F  F  F  F  ok | webhookDeliveries { totalCount }
    U  F  F  -  ok ok ok ok | schedules { totalCount }
    U  F  F  -  ok ok ok ok | release(name: "open") { name }
    U  F  F  -  ok ok ok ok | releases { totalCount }
    U  F  F  -  ok ok ok ok | previewTokens { totalCount }
    U  F  F  F  F  F  F  ok | tasks { totalCount }
    U  F  F  F  F  F  F  ok | recordCounts { pages }
    U  F  F  ok ok ok ok ok | exportPages(where: {under: "/club"}) { rowCount }
    U  F  F  F  F  F  F  ok | exportUsers { rowCount }
    ok ok ok ok ok ok ok ok | pageArchive { years { count } tags { count } }
    -  -  ok -  ok ok ok ok | pagesUsing(tag: "link") { totalCount }
    U  F  F  -  ok ok ok ok | brokenLinks { totalCount }
    U  F  F  F  F  F  F  -  | messages { totalCount }
    U  F  F  F  F  F  F  ok | builtInMessages { totalCount }
    U  F  F  F  F  F  F  -  | storedValues { totalCount }
    U  F  F  F  F  F  F  -  | handlers { on }
    U  F  F  F  F  F  F  -  | diagnostics(severity: ERROR) { message }

    U  F  F  F  F  ok ok ok | savePage(path: "/club/live", input: {title: "New"}) { id }
    U  F  F  F  F  ok ok ok | savePage(path: "/club/new/page", input: {access: EDITORS}) { id }
    U  F  F  F  F  F  ok ok | savePage(path: "/club/new", input: {}, publish: true) { id }
    U  F  F  F  F  F  ok ok | savePage(path: "/club/live", input: {access: EDITORS}) { id }
    U  F  F  F  F  F  ok ok | savePage(path: "/club/live", input: {position: 3}) { id }
    U  F  F  F  F  F  ok ok | savePage(path: "/club/draft", input: {access: PUBLIC}) { id }
    U  F  F  F  F  F  F  ok | savePage(path: "/clubs/new", input: {}) { id }
    U  F  F  F  F  F  ok ok | importSheet(text: "path,title\n/club/row,Row") { created }
    U  F  F  F  F  ok ok ok | importSheet(text: "path,title\n/club/row,Row", input: {draft: true}) { created }
    U  F  F  F  F  F  F  ok | importSheet(text: "login\nrow") { created }
    U  N  N  N  F  F  ok ok | publishPage(page: "/club/draft") { id }
    U  N  F  N  F  F  ok ok | unpublishPage(page: "/club/live") { id }
    U  N  F  N  F  ok ok ok | revertPage(page: "/club/live", revision: 1) { id }
    U  N  F  N  F  F  ok ok | movePage(page: "/club/live", to: "/club/new") { id }
    U  N  F  N  F  F  F  ok | movePage(page: "/club/live", to: "/new") { id }
    U  F  F  F  F  F  F  ok | movePage(page: "/open", to: "/club/new") { id }
    U  N  F  N  F  ok ok ok | copyPage(page: "/club/live", to: "/club/new") { id }
    U  N  F  N  F  F  F  ok | copyPage(page: "/club/live", to: "/other/new") { id }
    U  N  F  N  F  F  ok ok | addRedirect(from: "/club/new", page: "/club/live") { id }
    U  N  F  N  F  F  F  ok | addRedirect(from: "/new", page: "/club/live") { id }
    U  N  F  N  F  ok ok ok | saveAsset(page: "/club/live", name: "a.txt", input: {alt: "New"}) { id }
    U  N  F  N  F  F  ok ok | saveAsset(page: "/club/live", name: "a.txt", publish: true) { id }
    U  N  F  N  F  ok ok ok | deleteAsset(page: "/club/live", name: "a.txt") { id }
    U  N  F  N  F  F  ok ok | deleteAsset(page: "/club/live", name: "a.txt", publish: true) { id }
    U  F  F  F  F  F  ok ok | removeRedirect(from: "/club/old")
    U  F  F  F  F  ok ok ok | saveSection(path: "/club/new", input: {title: "New"}) { id }
    U  F  F  F  F  F  ok ok | saveSection(path: "/club", input: {access: PUBLIC}) { id }
    U  N  F  N  F  F  ok ok | moveSection(section: "/club/inner", to: "/club/new") { id }
    U  N  F  N  F  F  F  ok | moveSection(section: "/club/inner", to: "/new") { id }
    U  N  F  N  F  ok ok ok | copySection(section: "/club/inner", to: "/club/new", input: {title: "New"}) { id }
    U  N  F  N  F  F  ok ok | copySection(section: "/club/inner", to: "/club/new", publish: true) { id }
    U  N  F  N  F  F  ok ok | copySection(section: "/club/inner", to: "/club/new", input: {locale: "de"}) { id }
    U  N  F  N  F  F  F  ok | copySection(section: "/club/inner", to: "/new") { id }
    U  N  F  N  F  ok ok ok | startPage(path: "/club/new", library: "/club/models", model: "blank") { id }
    U  N  F  N  F  F  ok ok | setSectionTemplate(section: "/club") { id }
    U  N  F  N  F  F  ok ok | takeSectionOffline(section: "/club") { id }
    U  N  F  N  F  F  ok ok | putSectionOnline(section: "/club") { id }
    U  N  F  N  F  F  ok ok | trashPage(page: "/club/live") { id }
    U  N  F  N  F  F  ok ok | trashSection(section: "/club/inner") { id }
    U  N  N  N  F  F  ok ok | restore(item: $item) { id }
    U  N  N  N  F  F  F  ok | restore(item: $item, to: "/new") { id }
    U  N  N  N  F  F  ok ok | purge(item: $item) { id }
    U  N  N  N  F  F  ok ok | publishPage(page: "/club/draft", at: "2040-01-01T00:00:00Z") { id }
    U  N  F  N  F  F  ok ok | unpublishPage(page: "/club/live", at: "2040-01-01T00:00:00Z") { id }
    U  N  N  N  F  F  ok ok | cancelSchedule(id: "1") { id }
    U  N  F  N  F  ok ok ok | createRelease(name: "new", section: "/club") { name }
    U  F  F  F  F  F  F  ok | createRelease(name: "new") { name }
    U  N  N  N  F  ok ok ok | addToRelease(release: "open", page: "/club/live") { name }
    U  N  N  N  F  ok ok ok | removeFromRelease(release: "open", page: "/club/live") { name }
    U  N  N  N  F  F  ok ok | publishRelease(release: "open") { name }
    U  N  N  N  F  F  ok ok | rollBackRelease(release: "live") { name }
    U  N  N  N  F  ok ok ok | deleteRelease(release: "open") { name }
    U  N  N  N  F  F  ok ok | deleteRelease(release: "live") { name }
    U  N  N  N  F  ok ok ok | createPreviewToken(input: {page: "/club/draft"}) { token }
    U  N  F  N  F  ok ok ok | createPreviewToken(input: {section: "/club"}) { token }
    U  N  N  N  F  ok ok ok | createPreviewToken(input: {release: "open"}) { token }
    U  N  N  N  F  ok ok ok | revokePreviewToken(id: "1") { id }
    U  F  F  F  F  F  F  ok | saveTask(name: "new", input: {kind: REINDEX, cron: "@daily"}) { name }
    U  F  F  F  F  F  F  ok | runTask(name: "job") { name }
    U  F  F  F  F  F  F  ok | deleteTask(name: "job") { name }

    ok ok ok ok ok ok ok ok | login(login: "admin", password: $password) { token }
    ok ok ok ok ok ok ok ok | refreshSession(refreshToken: $refresh) { token }
    U  ok ok ok ok ok ok ok | logout(everywhere: true)
    U  ok ok ok ok ok ok ok | changePassword(currentPassword: $password, newPassword: "another one") { id }
    U  F  F  F  F  F  F  ok | createUser(input: {login: "new", password: $password, name: "New", role: ADMIN}) { id }
    U  F  F  F  F  F  F  ok | updateUser(user: $user, input: {role: ADMIN, password: "another one"}) { id }
    U  F  F  F  F  F  F  ok | deleteUser(user: $user) { id }
    U  F  F  F  F  F  F  ok | grantKey(user: $user, section: "/club/inner") { id }
    U  F  F  F  F  F  F  ok | revokeKey(user: $user, section: "/club") { id }
    U  F  F  F  F  F  F  ok | createApiToken(input: {name: "New", section: "/club", permission: READ}) { token }
    U  F  F  F  F  F  F  ok | revokeApiToken(id: $token) { id }
    U  F  F  F  F  F  F  ok | createWebhook(input: {name: "New", url: "https://receiver.invalid/"}) { secret }
    U  F  F  F  F  F  F  ok | updateWebhook(webhook: 1, input: {name: "New"}) { id }
    U  F  F  F  F  F  F  ok | rotateWebhookSecret(webhook: 1) { secret }
    U  F  F  F  F  F  F  ok | deleteWebhook(webhook: 1) { id }
    U  F  F  F  F  F  F  ok | replayWebhookDelivery(delivery: 1) { id }
    U  F  F  F  F  F  F  ok | saveMessage(locale: "de", text: "More", translation: "Weiteres") { text }
    U  F  F  F  F  F  F  ok | deleteMessage(locale: "de", text: "More")
    U  F  F  F  F  F  F  ok | clearStoredValues(plugin: "none")
"#;

pub struct Row {
    expected: String,
    pub field: String,
    pub is_mutation: bool,
}

impl Row {
    fn name(&self) -> &str {
        self.field.split(['(', ' ']).next().unwrap()
    }
}

/// The rows, with the ids of the site that they work on filled in.
pub struct Table<'a> {
    callers: Vec<Caller<'a>>,
    pub rows: Vec<Row>,
}

impl<'a> Table<'a> {
    pub fn new(app: &'a TestApp) -> Self {
        let admin = app.admin();
        admin.ok(r#"mutation {
            a: saveSection(path: "/club", input: {access: MEMBERS}) { id }
            b: saveSection(path: "/club/inner", input: {}) { id }
            c: saveSection(path: "/other", input: {access: MEMBERS}) { id }
            d: savePage(path: "/open", input: {}, publish: true) { id }
            models: savePage(path: "/club/models", input: {kind: LIBRARY, contents: [{name: "blank", source: ""}]}, publish: true) { id }
            e: savePage(path: "/club/live", input: {title: "First", contents: [{name: "body", source: "[link /lost]"}]}, publish: true) { id }
        }"#);
        admin.upload("/club/live", "a.txt", b"live", true);
        admin.upload("/club/live", "draft.txt", b"draft", false);
        admin.ok(r#"mutation {
            f: savePage(path: "/club/live", input: {title: "Second"}) { id }
            g: savePage(path: "/club/staff", input: {access: EDITORS}, publish: true) { id }
            h: savePage(path: "/club/draft", input: {access: EDITORS}) { id }
            i: savePage(path: "/club/gone", input: {}) { id }
            k: saveContentType(name: "Item", input: {fields: [{name: "n", type: INT}]}) { name }
            j: addRedirect(from: "/club/old", page: "/club/live") { id }
        }"#);
        admin.ok(r#"mutation {
            unpublishPage(page: "/club/staff", at: "2040-01-01T00:00:00Z") { id }
            open: createRelease(name: "open", section: "/club") { name }
            live: createRelease(name: "live", section: "/club") { name }
            publishRelease(release: "live") { name }
            createPreviewToken(input: {section: "/club"}) { token }
            saveTask(name: "job", input: {kind: REINDEX, cron: "@daily"}) { name }
        }"#);
        // Paused from the start, so that nothing is ever sent.
        admin.ok(r#"mutation {
            createWebhook(input: {name: "Hook", url: "https://receiver.invalid/"}) { secret }
            updateWebhook(webhook: 1, input: {paused: true}) { id }
        }"#);
        app.database.execute(
            "INSERT INTO webhook_deliveries (webhook_id, message_id, body, state, attempts, due_at, created_at)
            VALUES (1, 'msg_1', '{}', 1, '[]', 0, 0)",
        );
        let mut callers = vec![app.anonymous(), app.member("anna", "/other"), app.member("anna", "/club")];
        callers.push(app.editor("stranger", "/other", "PUBLISH"));
        callers.extend(["READ", "WRITE", "PUBLISH"].map(|permission| app.editor(permission, "/club", permission)));
        let values = [
            ("$user", callers[4].id()),
            ("$item", admin.throw_away(r#"trashPage(page: "/club/gone")"#)),
            ("$token", admin.api_token(json!({"name": "CI", "section": "/club", "permission": "READ"})).0),
            ("$refresh", admin.try_login("admin", PASSWORD, None).tokens().refresh),
            ("$password", PASSWORD.into()),
        ];
        callers.push(admin);

        let text = values.iter().fold(ROWS.to_owned(), |text, (name, value)| text.replace(name, &format!("{value:?}")));
        let mutations = root_fields(app, "mutationType");
        let rows = text.lines().filter_map(|line| line.split_once(" | ")).map(|(expected, field)| {
            let expected = expected.split_whitespace().collect::<Vec<_>>().join(" ");
            let row = Row { expected, field: field.into(), is_mutation: false };
            Row { is_mutation: mutations.contains(row.name()), ..row }
        });
        Self { callers, rows: rows.collect() }
    }
}

fn root_fields(app: &TestApp, root: &str) -> BTreeSet<String> {
    let data = app
        .anonymous()
        .ok(&format!("{{ __schema {{ root: {root} {{ fields(includeDeprecated: true) {{ name }} }} }} }}"));
    let fields = data["__schema"]["root"]["fields"].as_array().unwrap();
    fields.iter().map(|field| field["name"].as_str().unwrap().into()).collect()
}

fn outcome(caller: &Caller, row: &Row) -> String {
    let refusal = |answer: Answer| match answer.code().as_str() {
        code @ ("UNAUTHENTICATED" | "FORBIDDEN" | "NOT_FOUND") => code[..1].to_owned(),
        _ => answer.0.to_string(),
    };
    if row.is_mutation {
        // The second field always fails, which leaves the site as it was for the next caller.
        let mutations = format!(r#"it: {} undo: purge(item: "none") {{ id }}"#, row.field);
        let answer = caller.with_folder(&mutations, &deckle_tests::Folder::with(&[("new.md", "")]), false);
        return if answer.0["errors"][0]["path"] == json!(["undo"]) { "ok".into() } else { refusal(answer) };
    }
    let answer = caller.ask(&format!("{{ it: {} }}", row.field));
    if !answer.is_ok() {
        return refusal(answer);
    }
    if [Value::Null, json!([]), json!({"totalCount": 0})].contains(&answer.data()["it"]) {
        "-".into()
    } else {
        "ok".into()
    }
}

#[test]
fn every_root_field_has_a_row_and_treats_each_caller_as_it_says() {
    let app = TestApp::new();
    let Table { callers, rows } = Table::new(&app);
    let mut faults = Vec::new();
    for name in root_fields(&app, "queryType").union(&root_fields(&app, "mutationType")) {
        if rows.iter().all(|row| row.name() != name) {
            faults.push(format!("{name} has no row"));
        }
    }
    for row in &rows {
        let found = callers.iter().map(|caller| outcome(caller, row)).collect::<Vec<_>>().join(" ");
        if found != row.expected {
            faults.push(format!("{}\n  expected {}\n  found    {found}", row.field, row.expected));
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}
