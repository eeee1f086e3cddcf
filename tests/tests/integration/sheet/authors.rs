use super::*;

fn site() -> TestApp {
    let app = TestApp::new();
    import(&app.admin(), "login,name\nanna,Anna Berg\n", "");
    app
}

fn author(app: &TestApp, path: &str) -> Value {
    app.admin().newest(path, "author { name }")["author"]["name"].clone()
}

#[test]
fn an_admin_names_the_author_of_a_new_page_only() {
    let app = site();
    let admin = app.admin();
    assert_eq!(import(&admin, "path,author,parent\n/a,ANNA,/b\n/b,,\n", ""), [2, 0, 0]);
    let kept = warnings(&admin, "path,author\n/a,Anna\n/b,anna\n");
    assert_eq!(kept, json!(["row 3: /b exists already, and keeps its author"]));
    assert_eq!([author(&app, "/a"), author(&app, "/b")], ["Anna Berg", "Admin"]);
}

#[test]
fn authors_come_back_here_and_on_another_server() {
    let (app, other) = (site(), site());
    import(&app.admin(), "path,author\n/a,anna\n", "");
    let file = export_text(&app.admin(), "exportPages");
    assert_eq!(import(&app.admin(), &file, ""), [0, 0, 1]);
    assert_eq!(warnings(&app.admin(), &file), json!([]));
    assert_eq!(import(&other.admin(), &file, ""), [1, 0, 0]);
    assert_eq!(author(&other, "/a"), "Anna Berg");
}

#[test]
fn an_unknown_login_is_a_fault_of_each_row() {
    let app = site();
    let answer = try_import(&app.admin(), "path,Author\n/a,nobody\n/b,anna\n/c,nobody\n", "");
    assert_eq!(answer.invalid_fields(), ["rows.2.Author", "rows.4.Author"]);
    assert!(faults(&answer)[0].contains("import the users first"), "{}", answer.0);
}

#[test]
fn an_editor_neither_names_authors_nor_learns_their_logins() {
    let app = site();
    import(&app.admin(), "path,author\n/blog/a,anna\n", "");
    let editor = app.editor("writer", "/blog", "PUBLISH");
    let passed = warnings(&editor, "path,author\n/blog/b,anna\n/blog/c,nobody\n");
    assert_eq!(passed, json!(["the authors are passed over, since only an admin may name them"]));
    let file = export_text(&editor, r#"exportPages(input: {columns: ["path", "author"]})"#);
    assert_eq!(file, "path,author\n/blog/a,Anna Berg\n/blog/b,writer\n/blog/c,writer\n");
}
