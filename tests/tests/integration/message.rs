use std::collections::BTreeSet;

use deckle::Builder;
use deckle_tests::{Answer, Caller, PASSWORD, TestApp, each};
use serde_json::{Value, json};

const NO_PAGE: &str = r#"publishPage(page: "/none")"#;

fn save(admin: &Caller, locale: &str, text: &str, translation: &str) -> Answer {
    let query = "mutation($locale: String!, $text: String!, $translation: String!) {
        saveMessage(locale: $locale, text: $text, translation: $translation) { locale }
    }";
    admin.send(query, json!({"locale": locale, "text": text, "translation": translation}))
}

fn in_language<'a>(caller: &Caller<'a>, languages: &str) -> Caller<'a> {
    caller.clone().header("Accept-Language", languages)
}

#[test]
fn admins_edit_the_catalogue_and_the_change_log_records_it() {
    let app = TestApp::new();
    let admin = app.admin();
    for (locale, text, translation) in [
        ("pt_br", "Hello", "Oi"),
        ("de", "Hello", "Tag"),
        ("de", "Hello", "Hallo"),
        ("de", "Hello", "Hallo"),
        ("de", "Bye", "Ade"),
    ] {
        save(&admin, locale, text, translation).data();
    }
    let delete = || admin.ok(r#"mutation { it: deleteMessage(locale: "de", text: "Bye") }"#)["it"].take();
    assert_eq!([delete(), delete()], [true, false]);
    assert_eq!(
        admin.field("messages { nodes { locale text translation } }")["nodes"],
        json!([
            {"locale": "de", "text": "Hello", "translation": "Hallo"},
            {"locale": "pt-BR", "text": "Hello", "translation": "Oi"},
        ])
    );
    assert_eq!(admin.field(r#"messages(locale: "DE") { totalCount }"#), json!({"totalCount": 1}));
    let log = admin.field(r#"changes(after: "2") { nodes { action subject } }"#)["nodes"].take();
    assert_eq!(each(&log, "subject"), json!(["pt-BR: Hello", "de: Hello", "de: Hello", "de: Bye", "de: Bye"]));
    assert_eq!([&log[3]["action"], &log[4]["action"]], ["MESSAGE_SAVED", "MESSAGE_DELETED"]);

    assert_eq!(save(&admin, "not a tag", " ", "\0").invalid_fields(), ["locale", "text", "translation"]);
    assert_eq!(save(&admin, "de", "{a} and {a}", "{b}").invalid_fields(), ["text", "translation"]);
}

#[test]
fn errors_come_in_the_best_accepted_language_with_the_same_code() {
    let app = TestApp::new();
    let (english, german) = (r#"There is no page "/none"."#, r#"Es gibt keine Seite "/none"."#);
    let spanish = r#"No existe la página "/none"."#;
    for (languages, message) in [
        ("de", german),
        ("ES-mx", spanish),
        ("ca", r#"No existeix la pàgina "/none"."#),
        ("de;q=0.5, es; q=0.8", spanish),
        ("fr, de;q=0.9, en;q=0.8", german),
        ("en-GB, de;q=0.9", english),
        ("de-CH, de;q=0", english),
        ("*, de;q=0.1", english),
        ("es;q=NaN, ;;, ü, de", german),
        ("fr", english),
        ("", english),
    ] {
        let answer = in_language(&app.admin(), languages).try_act(NO_PAGE);
        assert_eq!((answer.message(), answer.code().as_str()), (message, "NOT_FOUND"), "{languages}");
    }
    let answer = in_language(&app.admin(), "de").try_save("x", json!({"title": "x".repeat(501)}), false);
    let (path, title) = ("muss mit einem Schrägstrich beginnen", "darf höchstens 500 Zeichen lang sein");
    assert_eq!(answer.message(), format!("path: {path}; input.title: {title}"));
    assert_eq!(
        answer.0["errors"][0]["extensions"],
        json!({"code": "INVALID", "fields": [{"field": "path", "message": path}, {"field": "input.title", "message": title}]})
    );
    // It starts like a translated message, but is another.
    let tags: Vec<_> = (0..2_000).map(|n| n.to_string()).collect();
    let too_many = |caller: Caller| caller.try_save("/x", json!({"tags": tags}), false).message().to_owned();
    assert_eq!(too_many(in_language(&app.admin(), "de")), too_many(app.admin()));
}

#[test]
fn saved_translations_come_first_on_every_server_once_they_are_committed() {
    let app = TestApp::new();
    let (admin, other) = (app.admin(), app.second_server());
    let reader = in_language(&other.admin(), "de-AT");
    let says = |expected: &str| assert_eq!(reader.try_act(NO_PAGE).message(), expected);
    says(r#"Es gibt keine Seite "/none"."#);
    save(&admin, "de", "There is {what}.", "Es gibt {what}.").data();
    save(&admin, "de", "There is no {kind} {name}.", "{name} fehlt {so so} ({kind}).").data();
    says(r#""/none" fehlt {so so} (page)."#);
    assert_eq!(reader.try_act(r#"publishPage(page: "{kind}")"#).message(), r#""{kind}" fehlt {so so} (page)."#);
    assert!(app.statements(|| admin.try_act(NO_PAGE)).iter().all(|sql| !sql.contains("messages")));
    assert!(other.statements(|| reader.try_act(NO_PAGE)).iter().all(|sql| !sql.contains("messages")));

    let undone = r#"mutation { saveMessage(locale: "de-AT", text: "{all}", translation: "Undone") { text }
        publishPage(page: "/none") { id } }"#;
    assert_eq!(reader.ask(undone).message(), r#""/none" fehlt {so so} (page)."#);
    save(&admin, "de-AT", "Syntax error: {reason}.", "Syntaxfehler.").data();
    assert_eq!(reader.ask("{").message(), "Syntaxfehler.");
    admin.ok(r#"mutation { deleteMessage(locale: "de", text: "There is no {kind} {name}.") }"#);
    says(r#"Es gibt no page "/none"."#);
}

const WORDS: [&str; 8] =
    ["Breadcrumbs", "Languages", "Menu", "More", "Next", "Posted on {date}", "Posted on {date} at {time}", "Previous"];

const REFUSED_TO_A_READER: &str = r#"savePage(path: "/a", input: {})
    publishPage(page: "/a")
    unpublishPage(page: "/a")
    revertPage(page: "/a", revision: 1)
    movePage(page: "/a", to: "/b")
    movePage(page: "/own/a", to: "/b")
    copyPage(page: "/a", to: "/b")
    trashPage(page: "/a")
    saveSection(path: "/b", input: {})
    deleteUser(user: "1")
    changePassword(currentPassword: "not this one", newPassword: "another one")"#;

const REFUSED_TO_AN_ADMIN: &str = r#"publishPage(page: "/none")
    trashSection(section: "/none")
    publishPage(page: "/was/a")
    trashSection(section: "/was")
    deleteUser(user: "none")
    purge(item: "none")
    revertPage(page: "/a", revision: 9)
    savePage(path: "/a", input: {}, expectedRevision: 0)
    savePage(path: "/b", input: {}, expectedRevision: 1)
    savePage(path: "/a", input: {}, expectedRevision: 9)
    copyPage(page: "/a", to: "/own/a")
    moveSection(section: "/own", to: "/a")
    createUser(input: {login: "eve", password: "long enough", name: "Eve", role: EDITOR})
    createUser(input: {login: " ", password: "short", name: "a\tb", role: EDITOR})
    savePage(path: "/b", input: {contents: [{name: "a", source: ""}, {name: "a", source: ""}]}, expectedRevision: -1)
    savePage(path: "/b", input: {template: "/a"})
    savePage(path: "/b", input: {locale: "not a tag"})
    copyPage(page: "/a", to: "b")
    copyPage(page: "/a", to: "/b//c")
    copyPage(page: "/a", to: "/b\\c")"#;

/// A request for each built-in error message.
fn failures(app: &TestApp, language: &str) -> Vec<Answer> {
    let admin = app.admin();
    admin.publish_all(&["/a", "/was/a"]);
    admin.act(r#"moveSection(section: "/was", to: "/own")"#);
    let callers = [app.anonymous(), app.member("anna", "/own"), app.editor("eve", "/own", "PUBLISH"), admin];
    let [anonymous, member, editor, admin] = callers.map(|caller| in_language(&caller, language));
    let mut answers = vec![
        anonymous.try_act(NO_PAGE),
        anonymous.try_login("nobody", PASSWORD, None),
        anonymous.try_login("nobody", PASSWORD, None),
        anonymous.ask(r#"mutation { refreshSession(refreshToken: "none") { token } }"#),
        anonymous.ask("{ pages(first: 101) { totalCount } }"),
        in_language(&app.with_token("none"), language).ask("{ viewer { id } }"),
        member.ask("{ trash { totalCount } }"),
        member.ask(r#"{ page(path: "/a") { revisions { totalCount } } }"#),
        admin.try_save("/b", json!({"title": "x".repeat(501)}), false),
    ];
    answers.extend(REFUSED_TO_A_READER.lines().map(|mutation| editor.try_act(mutation)));
    answers.extend(REFUSED_TO_AN_ADMIN.lines().map(|mutation| admin.try_act(mutation)));
    app.advance_seconds(3_600);
    answers.push(admin.ask("{ viewer { id } }"));
    answers
}

fn placeholders(text: &Value) -> BTreeSet<&str> {
    text.as_str().unwrap().split('{').skip(1).map(|rest| rest.split_once('}').unwrap().0).collect()
}

#[test]
fn every_built_in_text_is_translated_and_matches_a_message_that_the_server_gives() {
    let app = TestApp::with(Builder::new(), &[("limits.failed_logins", "1")]);
    let admin = app.admin();
    let translations = ["de", "es", "ca", "fr"].map(|it| format!("{it}: translation(locale: {it:?})")).join(" ");
    let list = admin.field(&format!("builtInMessages(first: 100) {{ totalCount nodes {{ text {translations} }} }}"));
    let all = list["nodes"].as_array().unwrap();
    assert_eq!(list["totalCount"], all.len());
    // In this language each text becomes its number, which shows which one matched.
    for (number, message) in all.iter().enumerate() {
        for locale in ["de", "es", "ca"] {
            assert_eq!(placeholders(&message[locale]), placeholders(&message["text"]), "{message}");
        }
        assert_eq!(message["fr"], Value::Null);
        save(&admin, "zz", message["text"].as_str().unwrap(), &format!("<{number}>")).data();
    }
    let said: String = failures(&app, "zz").iter().map(Answer::message).collect();
    let unused = all.iter().enumerate().filter(|(number, _)| !said.contains(&format!("<{number}>")));
    assert_eq!(unused.map(|(_, message)| message["text"].as_str().unwrap()).collect::<Vec<_>>(), WORDS);
}
