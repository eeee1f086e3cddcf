use std::thread;

use deckle_tests::{Answer, Caller, PASSWORD, TestApp};
use serde_json::{Value, json};

fn try_create(app: &TestApp, changes: Value) -> Answer {
    let mut input = json!({"login": "anna", "password": PASSWORD, "name": "Anna", "role": "EDITOR"});
    input.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    app.admin().send("mutation($input: UserInput!) { createUser(input: $input) { id } }", json!({"input": input}))
}

fn try_delete(caller: &Caller, user: &str) -> Answer {
    caller.ask(&format!("mutation {{ deleteUser(user: {user:?}) {{ login }} }}"))
}

/// Calls `grantKey` or `revokeKey`.
fn change_key(app: &TestApp, mutation: &str, user: &str, arguments: &str) -> Answer {
    let keys = "keys { section { path } permission }";
    app.admin().ask(&format!("mutation {{ user: {mutation}(user: {user:?}, {arguments}) {{ {keys} }} }}"))
}

#[test]
fn users_are_listed_by_login_role_and_section() {
    let app = TestApp::new();
    app.admin().section("/club", json!({}));
    let zoe = app.create_user("Zoe 😀", "MEMBER", Some("/club"));
    app.create_user("bea", "EDITOR", None);
    app.create_user("bea", "MEMBER", Some("/"));
    let first = app.admin().ok("{ users(first: 2) { pageInfo { endCursor } } }");
    let query = r#"query($zoe: ID!, $after: String) {
        rest: users(after: $after) { totalCount nodes { login role } }
        editors: users(role: EDITOR) { nodes { login } }
        club: users(section: "/club") { nodes { id } }
        user(id: $zoe) { name section { path } keys { permission } disabled createdAt }
        unknown: user(id: "x") { id }
    }"#;
    assert_eq!(
        app.admin().send(query, json!({"zoe": zoe, "after": first["users"]["pageInfo"]["endCursor"]})).data(),
        json!({
            "rest": {"totalCount": 4, "nodes": [{"login": "bea", "role": "MEMBER"}, {"login": "Zoe 😀", "role": "MEMBER"}]},
            "editors": {"nodes": [{"login": "bea"}]},
            "club": {"nodes": [{"id": zoe}]},
            "user": {
                "name": "Zoe 😀", "section": {"path": "/club"}, "keys": [], "disabled": false,
                "createdAt": "2030-01-01T00:00:00Z",
            },
            "unknown": null,
        })
    );
}

#[test]
fn every_bad_field_of_a_user_is_named() {
    let app = TestApp::new();
    let all = ["input.login", "input.name", "input.password", "input.section"];
    for input in [
        json!({"login": " ", "name": "", "password": "seven77", "role": "MEMBER"}),
        json!({"login": "a\0", "name": "a\nb", "password": "", "section": "/"}),
        json!({"login": "x".repeat(256), "name": "x".repeat(256), "password": "x".repeat(1025), "role": "MEMBER", "section": "/x"}),
    ] {
        assert_eq!(try_create(&app, input).invalid_fields(), all);
    }
    let user = app.create_user(&"😀".repeat(255), "EDITOR", None);
    for input in [
        json!({"login": null, "name": null, "password": "short", "role": null}),
        json!({"login": "\0", "name": " ", "password": "", "role": "MEMBER"}),
    ] {
        let expected = ["input.login", "input.name", "input.password", "input.role"];
        assert_eq!(app.admin().try_update_user(&user, input).invalid_fields(), expected);
    }
    assert_eq!(app.admin().try_update_user("999", json!({})).code(), "NOT_FOUND");
}

#[test]
fn a_login_is_taken_in_any_case_but_not_with_other_accents() {
    let app = TestApp::new();
    let user = app.create_user("ren\u{e9}", "EDITOR", None);
    for login in ["REN\u{c9}", "rene\u{301}", " ren\u{e9} ", "Admin"] {
        assert_eq!(try_create(&app, json!({"login": login})).code(), "CONFLICT", "{login}");
    }
    app.create_user("rene", "EDITOR", None);
    assert_eq!(app.admin().try_update_user(&user, json!({"login": "Rene"})).message(), "The login \"Rene\" is taken.");
    app.admin().try_update_user(&user, json!({"login": "Ren\u{e9}"})).data();
    assert_eq!(app.login("ren\u{e9}", None).who(), "Ren\u{e9}");
}

#[test]
fn a_member_of_a_section_whose_pages_belong_to_another_is_warned_of() {
    let app = TestApp::new();
    app.admin().section("/club", json!({"access": "MEMBERS"}));
    app.admin().section("/club/news", json!({}));
    let member_of = |section| try_create(&app, json!({"role": "MEMBER", "section": section}));
    assert_eq!(member_of("/club").diagnostics(), [""; 0]);
    assert_eq!(
        member_of("/club/news").diagnostics(),
        ["A member of /club/news cannot read it: its pages belong to the members of /club."]
    );
}

#[test]
fn keys_and_roles_are_read_at_each_request() {
    let app = TestApp::new();
    app.admin().section("/docs", json!({}));
    let editor = app.editor("eve", "/docs", "READ");
    let (user, publish) = (editor.id(), || editor.try_save("/docs/a", json!({}), true).outcome());
    assert_eq!(publish(), "FORBIDDEN");
    let granted = change_key(&app, "grantKey", &user, r#"section: "/docs""#).data();
    assert_eq!(granted, json!({"user": {"keys": [{"section": {"path": "/docs"}, "permission": "PUBLISH"}]}}));
    assert_eq!(publish(), "ok");
    change_key(&app, "revokeKey", &user, r#"section: "/docs""#).data();
    assert_eq!(publish(), "FORBIDDEN");
    for (role, expected) in [("ADMIN", "ok"), ("EDITOR", "FORBIDDEN")] {
        app.admin().try_update_user(&user, json!({"role": role})).data();
        assert_eq!(publish(), expected);
    }
}

#[test]
fn the_strongest_key_above_a_page_counts() {
    let app = TestApp::new();
    app.admin().section("/docs/api", json!({}));
    let editor = app.editor("eve", "/docs", "PUBLISH");
    change_key(&app, "grantKey", &editor.id(), r#"section: "/docs/api", permission: READ"#).data();
    editor.publish("/docs/api/a", json!({}));
    assert_eq!(
        change_key(&app, "revokeKey", &editor.id(), r#"section: "/docs/api""#).diagnostics(),
        ["eve still holds a key to /docs, which includes /docs/api."]
    );
    assert_eq!(change_key(&app, "revokeKey", &editor.id(), r#"section: "/doc""#).code(), "NOT_FOUND");
}

#[test]
fn only_editors_hold_keys() {
    let app = TestApp::new();
    let (member, promoted) = (app.create_user("anna", "MEMBER", Some("/")), app.editor("eve", "/", "PUBLISH"));
    app.admin().try_update_user(&promoted.id(), json!({"role": "ADMIN"})).data();
    for user in [member, promoted.id()] {
        assert_eq!(change_key(&app, "grantKey", &user, r#"section: "/""#).invalid_fields(), ["user"]);
    }
    app.admin().try_update_user(&promoted.id(), json!({"role": "EDITOR"})).data();
    assert_eq!(promoted.ok("{ viewer { keys { permission } } }"), json!({"viewer": {"keys": []}}));
}

#[test]
fn a_key_to_a_section_in_the_trash_can_be_revoked() {
    let app = TestApp::new();
    let id = app.admin().section("/docs", json!({}));
    let editors = ["eve", "ida"].map(|login| app.editor(login, "/docs", "PUBLISH"));
    let item = app.admin().throw_away(r#"trashSection(section: "/docs")"#);
    app.admin().section("/docs", json!({}));
    for (editor, section) in editors.iter().zip(["/docs", id.as_str()]) {
        assert_eq!(editor.ok("{ trash { totalCount } }"), json!({"trash": {"totalCount": 1}}));
        change_key(&app, "revokeKey", &editor.id(), &format!("section: {section:?}")).data();
        assert_eq!(editor.code(&format!("mutation {{ purge(item: {item:?}) {{ id }} }}")), "NOT_FOUND");
    }
}

#[test]
fn a_deleted_user_leaves_their_pages_and_their_id_is_not_used_again() {
    let app = TestApp::new();
    let editor = app.editor("eve", "/", "PUBLISH");
    let user = editor.id();
    editor.publish("/a", json!({}));
    assert_eq!(app.anonymous().page("/a", "author { name }"), json!({"author": {"name": "eve"}}));
    assert_eq!(try_delete(&app.admin(), &user).data(), json!({"deleteUser": {"login": "eve"}}));
    assert_ne!(app.create_user("eve", "EDITOR", None), user);
    assert_eq!(editor.who(), "UNAUTHENTICATED");
    assert_eq!(
        app.admin().page("/a", "author { name } revisions { nodes { author { name } } }"),
        json!({"author": null, "revisions": {"nodes": [{"author": null}]}})
    );
}

#[test]
fn the_last_admin_who_can_log_in_stays() {
    let app = TestApp::new();
    let (admin, other) = (app.admin(), app.create_user("other", "ADMIN", None));
    let removals = [json!({"role": "EDITOR"}), json!({"disabled": true}), json!({"password": null})];
    for removal in &removals {
        admin.try_update_user(&other, removal.clone()).data();
        for removal in &removals {
            assert_eq!(admin.try_update_user(&admin.id(), removal.clone()).code(), "CONFLICT");
        }
        assert_eq!(try_delete(&admin, &admin.id()).message(), "admin is the last admin who can log in.");
        admin.try_update_user(&other, json!({"role": "ADMIN", "disabled": false, "password": PASSWORD})).data();
    }
    let both = "mutation($a: ID!, $b: ID!) { a: deleteUser(user: $a) { id } b: deleteUser(user: $b) { id } }";
    assert_eq!(admin.send(both, json!({"a": admin.id(), "b": other})).code(), "CONFLICT");
    assert_eq!(try_delete(&admin, &admin.id()).outcome(), "ok");
}

#[test]
fn of_two_admins_who_leave_at_once_one_stays() {
    let app = TestApp::new();
    let second = app.second_server();
    app.create_user("other", "ADMIN", None);
    let admins = [app.admin(), second.login("other", None)];
    let mut outcomes = thread::scope(|scope| {
        let threads = admins.each_ref().map(|admin| scope.spawn(move || try_delete(admin, &admin.id()).outcome()));
        threads.map(|thread| thread.join().unwrap())
    });
    outcomes.sort();
    assert_eq!(outcomes, ["CONFLICT", "ok"]);
}
