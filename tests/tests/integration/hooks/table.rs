//! Each hook fires, decides, passes, refuses and fails.

use deckle_tests::{Answer, Caller, PASSWORD, TestApp, each};
use serde_json::{Value, json};

use super::{Language, PROBES, Probe, leaves, ordering};

/// A case is a hook, a caller and a request; then a value in the event, the outcome if all pass, an answer, and the
/// outcome with that answer. `%` is a number that is new in each request.
///
/// An outcome is the scalars of the field `it` and of `extensions.site`, or the start of an error's code and message.
/// After `~` it is a part of them. Where a request goes on after `then`, that query gives the outcome of its success.
const CASES: &str = r#"
identify | nobody | { it: viewer { login } }
    = | null | {"login": "eve"} | eve
lookup | nobody | mutation { it: login(login: "eve", password: $password) { user { login } } }
    /login=eve | eve | {"login": "admin", "name": "-", "role": "EDITOR"} | admin
authenticate | nobody | mutation { it: login(login: "eve", password: $password) { user { login } } }
    /login=eve | eve | false | UNAUTHENTICATED
login | nobody | mutation { it: login(login: "eve", password: $password) { user { login } } }
    /user/role=EDITOR | eve | false | FORBIDDEN This site does not allow you to log in.
post_login | nobody | mutation { it: login(login: "eve", password: $password) { user { login } } }
    /user/login=eve | eve | null | eve
authorize | eve | { it: page(path: "/club/news") { title } }
    /user/login=eve | null | {"role": "EDITOR", "keys": {"/club": "READ"}} | News
is_member | anna | { it: page(path: "/club/news") { title } }
    /section/path=/club | News | false | null
page_authorize | nobody | { it: page(path: "/open") { title } }
    /allowed=true | Open | false | null
find_owner | admin | mutation { it: savePage(path: "/p%", input: {}) { author { name } } }
    /page/path=/p% | Admin | {"login": "eve"} | eve
approve | eve | mutation { it: savePage(path: "/desk/p%", input: {}) { path } }
    /permission=WRITE | /desk/p% | false | FORBIDDEN This site does not allow you

validate | admin | mutation { it: savePage(path: "/p%", input: {title: "A"}) { title } }
    /record/title=A | A | {"title": "is dull"} | INVALID input.title: is dull
validate_field | admin | mutation { it: savePage(path: "/notes", input: {title: "A%"}) { title } }
    /value=A% | A% | "is dull" | INVALID input.title: is dull
pre_insert | admin | mutation { it: savePage(path: "/p%", input: {title: "A"}) { title } }
    /record/type=page | A | {"title": "B"} | B
pre_insert | admin | mutation { it: saveSection(path: "/s%", input: {title: "A"}) { title } }
    /record/type=section | A | {"title": "B"} | B
pre_insert | admin | mutation { it: createUser(input: {login: "u%", name: "A", role: EDITOR, password: $password}) { name } }
    /record/type=user | A | {"name": "B"} | B
post_insert | admin | mutation { it: savePage(path: "/p%", input: {title: "A"}) { title } }
    /record/path=/p% | A | null | A
pre_update | admin | mutation { it: savePage(path: "/notes", input: {title: "A%"}) { title } }
    /previous/path=/notes | A% | {"title": "B"} | B
post_update | admin | mutation { it: savePage(path: "/notes", input: {title: "A%"}) { title } }
    /record/title=A% | A% | null | A%
pre_delete | admin | mutation { it: purge(item: $item) { path } }
    /record/path=/gone% | /gone% | false | FORBIDDEN This site does not allow deleting that.
post_delete | admin | mutation { it: purge(item: $item) { path } }
    /record/path=/gone% | /gone% | null | /gone%
pre_select | nobody | { it: page(path: "/open") { title } }
    /path=/open | Open | {"path": "/other"} | Other
post_select | nobody | { it: page(path: "/open") { title } }
    /pages/0/path=/open | Open | null | Open
pre_publish | admin | mutation { it: savePage(path: "/p%", input: {}, publish: true) { liveRevision } }
    /page/path=/p% | 1 | false | FORBIDDEN This site does not
post_publish | admin | mutation { it: savePage(path: "/p%", input: {}, publish: true) { liveRevision } }
    /page/live=true | 1 | null | 1
pre_make_section | admin | mutation { it: saveSection(path: "/s%", input: {title: "A"}) { title } }
    /section/id=null | A | {"title": "B"} | B
post_make_section | admin | mutation { it: saveSection(path: "/s%", input: {title: "A"}) { title } }
    /section/path=/s% | A | null | A
pre_make_page | admin | mutation { it: savePage(path: "/p%", input: {tags: ["a"]}) { tags } }
    /page/id=null | a | {"tags": ["b", "c"]} | b c
post_make_page | admin | mutation { it: savePage(path: "/p%", input: {title: "A"}) { title } }
    /page/path=/p% | A | null | A
pre_make_content | admin | mutation { it: savePage(path: "/p%", input: {contents: [{name: "body", source: "a"}]}) { contents { source } } }
    /content/source=a | a | "b" | b
post_make_content | admin | mutation { it: savePage(path: "/p%", input: {contents: [{name: "body", source: "a"}]}) { contents { source } } }
    /content/name=body | a | null | a
trash | admin | mutation { a: savePage(path: "/p%", input: {}) { id } b: trashPage(page: "/p%") { id } it: restore(item: $next) { path } }
    /record/path=/p% | /p% | "PURGE" | NOT_FOUND

record_title | nobody | { it: page(path: "/open") { title } }
    /record/title=Open | Open | "Shut" | Shut
page_url | nobody | { it: page(path: "/open") { url } }
    /url=/open | /open | "https://example.com/o" | https://example.com/o
get_content | nobody | { it: page(path: "/open") { content(name: "aside") { source } } }
    /name=aside | null | {"source": "Given"} | Given
show_data | nobody | { it: render(source: "[[n]]", variables: {n: 5}) { html } }
    /value=5 | 5 | "<five>" | &lt;five&gt;
fetch_metadata | admin | { it: render(source: "[header]", page: "/open") { html } }
    /page/path=/open | ~content="Plain" | {"robots": "none"} | ~<meta name="robots" content="none">
pre_render | nobody | { it: render(source: "[b a]") { html } }
    /source=[b a] | <b>a</b> | "[i b]" | <i>b</i>
post_render | nobody | { it: render(source: "[b a]") { html } }
    /html=<b>a</b> | <b>a</b> | "<hr>" | <hr>

init | nobody | { it: page(path: "/open") { title } }
    /mutation=false | Open | false | FORBIDDEN This request is not allowed.
close | nobody | { it: page(path: "/open") { title } }
    /failed=false | Open | {"note": "Bye"} | Open Bye
aborting | nobody | { it: users { totalCount } }
    /code=UNAUTHENTICATED | UNAUTHENTICATED | "Sorry." | UNAUTHENTICATED Sorry.
aborting | nobody | { it: render(source: $deep) { diagnostics { severity message } } }
    /render=true | ~ERROR | "Sorry." | ERROR Sorry.
bind | nobody | { it: render(source: "[unbind first][bind first][first]") { html } }
    /plugin=first | tag | false | [first]
unbind | nobody | { it: render(source: "[unbind first][first]") { html } }
    /plugin=first | [first] | false | tag

can_index | admin | mutation { savePage(path: "/p%", input: {title: "w%"}, publish: true) { id } } then { it: search(query: "w%") { totalCount } }
    /page/title=w% | 1 | false | 0
index | admin | mutation { savePage(path: "/q", input: {contents: [{name: "body", source: "w%"}]}, publish: true) { id } } then { it: search(query: "+w% +extra") { totalCount } }
    /text=w% | 0 | {"terms": ["extra"]} | 1
"#;

type StartCase = (&'static str, fn(Language));

/// These run before any request, so each of their cases is a start.
const AT_START: [StartCase; 3] = [("load", load), ("crypt_key", crypt_key), ("task", task)];
/// The tests of the commands have their cases.
const IN_COMMANDS: [&str; 1] = ["import_record"];
/// Their cases answer `false`, which is what a failure must amount to.
const DENYING: [&str; 5] = ["authenticate", "login", "is_member", "page_authorize", "approve"];
/// By then the request's outcome stands.
const TOO_LATE: [&str; 2] = ["close", "aborting"];

struct Case {
    hook: &'static str,
    caller: &'static str,
    request: &'static str,
    event: &'static str,
    built_in: &'static str,
    answer: &'static str,
    decided: &'static str,
}

fn cases() -> Vec<Case> {
    let cells: Vec<_> =
        CASES.lines().filter(|line| !line.is_empty()).flat_map(|line| line.trim().split(" | ")).collect();
    let case = |cells: &[&'static str]| {
        let [hook, caller, request, event, built_in, answer, decided] = cells.try_into().unwrap();
        Case { hook, caller, request, event, built_in, answer, decided }
    };
    cells.chunks(7).map(case).collect()
}

impl Case {
    /// The orders for the two probes, how many of them must run, and the outcome.
    fn trials(&self) -> [([&str; 2], usize, &str); 5] {
        let decides = match self.hook.starts_with("post_") {
            true => ([self.answer, "pass"], 2, self.decided),
            false => ([self.answer, "refuse"], 1, self.decided),
        };
        let (refused, failed) = match self.hook {
            hook if TOO_LATE.contains(&hook) => (self.built_in, self.built_in),
            hook if DENYING.contains(&hook) => ("FORBIDDEN No.", self.decided),
            _ => ("FORBIDDEN No.", "INTERNAL"),
        };
        [
            (["pass", "pass"], 2, self.built_in),
            decides,
            (["pass", self.answer], 2, self.decided),
            (["refuse", "pass"], 1, refused),
            (["fail", "pass"], 1, failed),
        ]
    }
}

fn has_outcome(answer: &Answer, expected: &str) -> bool {
    if !answer.is_ok() {
        return format!("{} {}", answer.code(), answer.message()).starts_with(expected);
    }
    let site = answer.0["extensions"].get("site");
    let found = leaves(&[&answer.0["data"]["it"]].into_iter().chain(site).cloned().collect());
    expected.strip_prefix('~').map_or(found == expected, |part| found.contains(part))
}

/// Which probes ran, and what each was given.
fn reports(answer: &Answer) -> Vec<(&str, Value)> {
    let all = answer.0["extensions"]["diagnostics"].as_array().into_iter().flatten();
    all.filter_map(|it| Some((it["plugin"].as_str()?, serde_json::from_str(it["message"].as_str()?).ok()?))).collect()
}

/// Fills in what a request needs: `$item` is in the trash, and `$next` will be the next item's id.
fn prepare(admin: &Caller, request: &str, number: &str) -> String {
    let request = request.replace('%', number).replace("$password", &json!(PASSWORD).to_string());
    let request = request.replace("$deep", &json!(format!("{}a{}", "[b ".repeat(50), "]".repeat(50))).to_string());
    if !request.contains("$item") && !request.contains("$next") {
        return request;
    }
    admin.draft(&format!("/gone{number}"), json!({}));
    let item: i64 = admin.throw_away(&format!(r#"trashPage(page: "/gone{number}")"#)).parse().unwrap();
    request.replace("$item", &format!(r#""{item}""#)).replace("$next", &format!(r#""{}""#, item + 1))
}

fn run_cases(language: Language) {
    let app = language.app("");
    let admin = app.admin();
    admin.section("/club", json!({"access": "MEMBERS"}));
    admin.section("/desk", json!({}));
    for (path, title) in [("/open", "Open"), ("/other", "Other"), ("/notes", "Notes"), ("/club/news", "News")] {
        admin.publish(path, json!({"title": title, "description": "Plain"}));
    }
    let (eve, anna) = (app.editor("eve", "/desk", "PUBLISH"), app.member("anna", "/club"));
    let callers = [("nobody", &app.anonymous()), ("admin", &admin), ("eve", &eve), ("anna", &anna)];
    let changes = || admin.field("changes { totalCount }");
    let (mut faults, mut numbers) = (Vec::new(), (1..).map(|number: u32| number.to_string()));
    for case in cases() {
        let caller = callers.iter().find(|(name, _)| *name == case.caller).unwrap().1;
        for ((orders, running, expected), number) in case.trials().into_iter().zip(&mut numbers) {
            let request = prepare(&admin, case.request, &number);
            let (request, sequel) = request.split_once(" then ").map_or((&*request, None), |(a, b)| (a, Some(b)));
            let (before, answer) = (changes(), ordering(caller, case.hook, orders).ask(request));
            let later = sequel.filter(|_| answer.is_ok()).map(|query| caller.ask(query));
            let (probes, events): (Vec<_>, Vec<_>) = reports(&answer).into_iter().unzip();
            let (pointer, value) = case.event.split_once('=').unwrap();
            let seen = events.first().and_then(|event| event.pointer(pointer)).map(leaves);
            let checks = [
                ("the outcome", has_outcome(later.as_ref().unwrap_or(&answer), &expected.replace('%', &number))),
                ("who ran", probes == PROBES[..running]),
                ("the event", seen == Some(value.replace('%', &number))),
                ("what was stored", answer.is_ok() || changes() == before),
            ];
            let wrong = checks.into_iter().filter(|(_, holds)| !holds);
            faults.extend(wrong.map(|(what, _)| format!("{} {orders:?}: {what} is wrong in {}", case.hook, answer.0)));
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

fn start_orders(hook: &str, orders: [&str; 2]) -> String {
    let table = |(name, order)| format!("[plugins.{name}]\nhook = '{hook}'\n{name} = '{order}'\n");
    PROBES.into_iter().zip(orders).map(table).collect()
}

fn ran_at_start(app: &TestApp) -> Value {
    each(&app.admin().field("diagnostics(severity: INFO) { plugin }"), "plugin")
}

fn load(language: Language) {
    // Each plug-in decides only about itself.
    let app = language.app(&start_orders("load", ["false", "pass"]));
    assert_eq!(ran_at_start(&app), json!(["second", "first"]));
    assert_eq!(app.admin().field(r#"handlers(on: "init") { plugin }"#), json!([{"plugin": "second"}]));

    let (database, builder) = language.probes(&start_orders("load", ["true", "refuse"]));
    assert_eq!(database.start_failure(builder), "the plug-in second did not load: No.");
}

fn crypt_key(language: Language) {
    let key = "a key of more than thirty-two bytes";
    let answer = json!(key).to_string();
    for (orders, ran, with_that_key) in [
        ([answer.as_str(), "refuse"], json!(["first"]), "admin"),
        (["pass", "pass"], json!(["second", "first"]), "UNAUTHENTICATED"),
    ] {
        let app = language.app(&start_orders("crypt_key", orders));
        assert_eq!(ran_at_start(&app), ran);
        let token = app.anonymous().try_login("admin", PASSWORD, None).tokens().token;
        let none = tempfile::tempdir().unwrap();
        let settings = [("auth.signing_key", key), ("scripts.folder", none.path().to_str().unwrap()), ("plugins", "")];
        let other = TestApp::on(app.database.clone(), deckle::Builder::new(), &settings);
        assert_eq!(other.with_token(&token).who(), with_that_key);
    }
}

fn task(language: Language) {
    for (orders, ran, state, message) in [
        ([r#""Done.""#, "refuse"], json!(["first"]), "SUCCEEDED", "Done."),
        (["pass", "refuse"], json!(["second", "first"]), "FAILED", "No."),
    ] {
        let app = language.app(&start_orders("task", orders));
        crate::task::try_save(&app.admin(), "job", json!({"kind": "PLUGIN", "cron": "* * * * *"})).data();
        app.pass_seconds(60);
        assert_eq!(ran_at_start(&app), ran);
        assert_eq!(crate::task::runs(&app.admin(), "state message"), json!([{"state": state, "message": message}]));
    }
}

#[test]
fn every_hook_has_a_case() {
    let covered: Vec<_> = cases().iter().map(|case| case.hook).chain(AT_START.map(|(hook, _)| hook)).collect();
    let missing: Vec<_> = Probe::new("any").hooks.into_iter().filter(|hook| !covered.contains(hook)).collect();
    assert_eq!(missing, IN_COMMANDS);
}

#[test]
fn every_hook_fires_decides_and_passes_in_rust() {
    run_cases(Language::Rust);
    AT_START.iter().for_each(|(_, case)| case(Language::Rust));
}

#[test]
fn every_hook_fires_decides_and_passes_in_a_script() {
    run_cases(Language::Script);
    AT_START.iter().for_each(|(_, case)| case(Language::Script));
}
