use super::*;

#[test]
fn columns_are_chosen_and_headed_by_name_or_label_and_references_are_paths() {
    let app = shop();
    let admin = app.admin();
    let ink = admin.publish("/ink", json!({}));
    admin.publish("/pen", json!({"title": "=Pen, blue", "type": "Product", "data": {"price": 4.5, "next": ink}}));
    let sheet = |input: &str| {
        let columns = r#"columns: ["path", "Title", "unit price", "next"]"#;
        export_text(&admin, &format!(r#"exportPages(where: {{type: "Product"}}, input: {{{columns}, {input}}})"#))
    };
    assert_eq!(sheet(""), "path,title,price,next\n/pen,\"'=Pen, blue\",4.5,/ink\n");
    assert_eq!(sheet("format: TSV, labels: true"), "Path\tTitle\tUnit price\tnext\n/pen\t'=Pen, blue\t4.5\t/ink\n");
    assert_eq!(
        sheet("format: JSONL"),
        "{\"path\":\"/pen\",\"title\":\"=Pen, blue\",\"price\":4.5,\"next\":\"/ink\"}\n"
    );
    let usual = "id,path,status,title,description,tags,publishedAt,type,price,since,inStock,sku,next,body";
    assert_eq!(export_text(&admin, "exportPages").lines().next(), Some(usual));
    let unknown = admin.ask(r#"{ exportPages(input: {columns: ["prize"]}) { text } }"#);
    assert_eq!(faults(&unknown), [r#"columns: "prize" is not a column (did you mean price?)"#]);
}

#[test]
fn an_editor_exports_only_their_keys_and_keeps_references_that_they_cannot_see() {
    let app = shop();
    app.admin().publish("/open", json!({}));
    app.admin().draft("/secret", json!({}));
    app.admin().publish("/shop/pen", json!({"title": "Old", "type": "Product", "data": {"next": "/secret"}}));
    let editor = app.editor("editor", "/shop", "PUBLISH");
    let file = export_text(&editor, r#"exportPages(input: {columns: ["path", "title", "next"]})"#);
    assert_eq!(file, "path,title,next\n/shop/pen,Old,\n");
    assert_eq!(import(&editor, file.replace("Old", "New"), ""), [0, 1, 0]);
    assert_eq!(value(&app, "/shop/pen", "next"), "/secret");
}

#[test]
fn statements_grow_by_the_hundred_and_every_page_comes_once() {
    let app = shop();
    let admin = app.admin();
    let rows = |count| (0..count).map(|number| format!("/p{number:03},/p000,Text\n")).collect::<String>();
    let statements = |count| {
        import(&admin, format!("path,next,body\n{}", rows(count)), r#"type: "Product""#);
        app.statements(|| export_text(&admin, "exportPages")).len()
    };
    assert_eq!(statements(5), statements(100));
    statements(205);
    let file = export_text(&admin, r#"exportPages(input: {columns: ["path", "next", "body"]})"#);
    assert_eq!(file, format!("path,next,body\n{}", rows(205)));
}

#[test]
fn the_sheets_of_one_request_share_a_bound() {
    let app = TestApp::new();
    app.admin().publish("/a", json!({"contents": body(&"word ".repeat(200_000)), "searchable": false}));
    let ask = |count| {
        let fields: String = (0..count).map(|number| format!("a{number}: exportPages {{ rowCount }} ")).collect();
        app.admin().ask(&format!("{{ ...All }} fragment All on Query {{ {fields} }}"))
    };
    assert!(ask(2).is_ok());
    assert_eq!(ask(17).code(), "LIMIT_EXCEEDED");
}
