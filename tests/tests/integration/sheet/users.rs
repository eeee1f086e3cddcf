use deckle_tests::PASSWORD;

use super::*;

const COLUMNS: &str = r#"exportUsers(input: {columns: ["login", "name", "role", "section", "keys", "disabled"]})"#;

fn site() -> TestApp {
    let app = TestApp::new();
    app.admin().publish_all(&["/blog/a", "/club/a"]);
    app
}

#[test]
fn users_come_with_roles_and_keys_and_log_in_only_with_a_password() {
    let app = site();
    let admin = app.admin();
    let file = format!(
        "Login,Name,Role,Section,Keys,Disabled,Password\n\
         writer,A Writer,editor,,write /blog; READ /club,no,{PASSWORD}\nwriter,,,/club,,yes,\nguest,,,,,,\n"
    );
    assert_eq!([import(&admin, &file, ""), import(&admin, &file, "")], [[3, 0, 0], [0, 0, 3]]);
    app.login("writer", None).draft("/blog/b", json!({}));
    let attempt = app.anonymous().ask(r#"mutation { login(login: "guest", password: "") { token } }"#);
    assert_eq!(attempt.code(), "UNAUTHENTICATED");

    assert_eq!(import(&admin, "login,keys\nWRITER,PUBLISH /blog\n", ""), [0, 1, 0]);
    let expected = "login,name,role,section,keys,disabled\nadmin,Admin,ADMIN,,,false\nguest,guest,EDITOR,,,false\n\
        writer,A Writer,EDITOR,,PUBLISH /blog,false\nwriter,writer,MEMBER,/club,,true\n";
    assert_eq!(export_text(&admin, COLUMNS), expected);
}

#[test]
fn an_export_has_no_passwords_and_comes_back_here_and_on_another_server() {
    let (app, other) = (site(), site());
    app.editor("writer", "/blog", "WRITE");
    app.member("reader", "/club");
    other.create_user("zed", "EDITOR", None);
    let before = changes(&app);
    for format in FORMATS {
        let file = export(&app.admin(), &format!("exportUsers(input: {{format: {format}, labels: true}})"));
        assert_eq!(import(&app.admin(), &file, ""), [0, 0, 3]);
        import(&other.admin(), &file, "");
    }
    assert_eq!(changes(&app), before);
    assert_eq!(export_text(&other.admin(), COLUMNS), export_text(&app.admin(), COLUMNS) + "zed,zed,EDITOR,,,false\n");
    assert!(!export_text(&app.admin(), "exportUsers").contains("argon"));
    assert_eq!(app.admin().code(r#"{ exportUsers(input: {columns: ["password"]}) { text } }"#), "INVALID");
}

#[test]
fn every_faulty_user_is_listed() {
    let app = site();
    let file =
        "login,role,section,keys,password\na,chief,,,\nb,member,,,\nc,,,READ /none,\nd,,,,short\ne\nE\nadmin,editor\n";
    let fields = ["2.role", "3.section", "4.keys", "5.password", "7", "8"].map(|field| format!("rows.{field}"));
    assert_eq!(try_import(&app.admin(), file, "").invalid_fields(), fields);
    assert_eq!(app.admin().field("users { totalCount }"), json!({"totalCount": 1}));
}

#[test]
fn two_keys_to_one_section_are_a_fault() {
    let app = site();
    let answer = try_import(&app.admin(), "login,keys\nwriter,WRITE /blog; READ /blog\n", "");
    assert_eq!(faults(&answer), ["rows.2.keys: has two keys to /blog; keep one"]);
}
