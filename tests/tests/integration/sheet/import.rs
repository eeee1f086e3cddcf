use super::*;

#[test]
fn rows_insert_or_update_and_a_second_run_changes_nothing() {
    let app = shop();
    let admin = app.admin();
    let file = "path,title,tags,Unit price,body\nshop/pen,Pen,a; b,4.5,Blue [ink]\n/shop/ink,,,,\n";
    assert_eq!(import(&admin, file, r#"type: "Product""#), [2, 0, 0]);
    let pen = json!({"title": "Pen", "tags": ["a", "b"], "content": {"html": "Blue [ink]"}});
    assert_eq!(app.anonymous().page("/shop/pen", r#"title tags content(name: "body") { html }"#), pen);
    assert_eq!(import(&admin, file, r#"type: "Product""#), [0, 0, 2]);

    assert_eq!(import(&admin, "path,sku,tags\n/SHOP/Pen/,P-1,\n", ""), [0, 1, 0]);
    assert_eq!(admin.page("/shop/pen", "title tags"), json!({"title": "Pen", "tags": []}));
    assert_eq!([value(&app, "/shop/pen", "price"), value(&app, "/shop/pen", "sku")], [json!(4.5), json!("P-1")]);
}

#[test]
fn every_fault_is_listed_with_its_row_and_nothing_is_stored() {
    let app = shop();
    let file =
        "path,price,inStock,next,titel\n/a,1,,/b\n\n/b,-1,maybe\n/c,x,,/none\n/A,2\n/d/../e\n,3\n/f,1,,,,extra\n";
    let answer = try_import(&app.admin(), file, r#"type: "Product""#);
    let fields = ["1.titel", "4.inStock", "4.price", "5.next", "5.price", "6", "7.path", "8.path", "9"];
    assert_eq!(answer.invalid_fields(), fields.map(|field| format!("rows.{field}")));
    assert!(faults(&answer)[0].contains("did you mean title?"), "{}", answer.0);
    assert!(faults(&answer).contains(&"rows.6: is about the same page as row 2".into()), "{}", answer.0);
    assert!(app.admin().paths("stage: DRAFT").is_empty());
}

#[test]
fn an_ambiguous_value_stops_the_import_and_names_what_settles_it() {
    let app = shop();
    let (admin, file) = (app.admin(), "path;type;price;since\n/a;Product;1.234;03/04/2025\n");
    let found = faults(&try_import(&admin, file, ""));
    assert!(found[0].starts_with("rows.2.price") && found[0].contains("decimalMark"), "{found:?}");
    assert!(found[1].starts_with("rows.2.since") && found[1].contains("dateOrder"), "{found:?}");

    let read = || [value(&app, "/a", "price"), value(&app, "/a", "since")];
    import(&admin, file, "decimalMark: POINT, dateOrder: MDY");
    assert_eq!(read(), [json!(1.234), json!("2025-03-04")]);
    import(&admin, format!("{file}/b;Product;0,5;31/12/2025\n"), "");
    assert_eq!(read(), [json!(1234.0), json!("2025-04-03")]);
}

#[test]
fn drafts_leave_what_readers_see_alone() {
    let app = TestApp::new();
    let (admin, anyone) = (app.admin(), app.anonymous());
    import(&admin, "path,status\n/live,\n/draft,Draft\n", "");
    assert_eq!(anyone.paths(""), ["/live"]);
    let summary = try_import(&admin, "path,title,access\n/live,New,editors\n/new,New,\n", "draft: true").data();
    assert!(summary["it"]["warnings"][0].as_str().unwrap().contains("keeps its access"), "{summary}");
    assert_eq!((anyone.paths(""), anyone.page("/live", "title")), (vec!["/live".into()], json!({"title": "live"})));
    assert_eq!(admin.newest("/live", "title"), json!({"title": "New"}));
}

#[test]
fn an_id_finds_a_page_without_a_path_or_after_a_move_and_moves_it_only_on_request() {
    let app = TestApp::new();
    let admin = app.admin();
    let id = admin.publish("/a", json!({}));
    assert_eq!(import(&admin, format!("id,title\n{id}.0,One\n"), ""), [0, 1, 0]);
    admin.act(r#"movePage(page: "/a", to: "/b")"#);
    assert_eq!(import(&admin, format!("id,path,title\n{id},/a,Two\n"), ""), [0, 1, 0]);
    assert_eq!(import(&admin, format!("id,path\n{id},/c\n,/b\n"), "matchById: true"), [1, 1, 0]);
    assert_eq!(admin.page("/c", "id title"), json!({"id": id, "title": "Two"}));
    assert_eq!(admin.paths(""), ["/b", "/c"]);
    assert_eq!(try_import(&admin, "id,title\n999,None\n", "").invalid_fields(), ["rows.2.id"]);
}

#[test]
fn required_references_may_form_a_circle_below_another_section() {
    let app = TestApp::new();
    define(&app, "Link", r#"fields: [{name: "next", type: REFERENCE, required: true, targets: ["Link"]}]"#);
    let (file, input) = ("path,next\n/a,/b\n/b,/c\n/c,/a\n/d,/d\n", r#"type: "Link", into: "/in""#);
    assert_eq!(import(&app.admin(), file, input), [4, 0, 0]);
    let next = |name| app.anonymous().page(&format!("/in/{name}"), "values")["values"]["next"].clone();
    assert_eq!(["a", "b", "c", "d"].map(next), ["/in/b", "/in/c", "/in/a", "/in/d"]);
    assert_eq!(import(&app.admin(), file, input), [0, 0, 4]);
}

#[test]
fn an_editor_imports_within_their_keys() {
    let app = TestApp::new();
    app.admin().section("/blog", json!({}));
    let secret = app.admin().draft("/secret", json!({}));
    let writer = app.editor("writer", "/blog", "WRITE");
    assert_eq!(try_import(&writer, "path\n/blog/a\n", "").code(), "FORBIDDEN");
    let outside = try_import(&writer, "path\n/blog/a\n/b\n", "draft: true");
    assert_eq!(faults(&outside), ["rows.3: A WRITE key is needed to save /b."]);
    let by_id = try_import(&writer, format!("id,title\n{secret},x\n"), "draft: true");
    assert_eq!(faults(&by_id), [format!("rows.2.id: There is no page with the id {secret}.")]);
    assert_eq!(import(&writer, "path\n/blog/a\n", "draft: true"), [1, 0, 0]);
}

#[test]
fn a_dry_run_counts_and_stores_nothing() {
    let app = TestApp::new();
    let answer = app.admin().dry_run(r#"mutation { importSheet(text: "path\n/a") { created } }"#);
    assert_eq!(answer.data(), json!({"importSheet": {"created": 1}}));
    assert!(app.admin().paths("stage: DRAFT").is_empty());
}

#[test]
fn handlers_see_each_row_and_can_skip_change_or_refuse_it() {
    let script = r#"on("import_record", |request, event| {
        switch event.values.Note {
            "skip" => answer(#{skip: true}),
            "move" => answer(#{path: "/moved", title: event.place}),
            "refuse" => refuse("No."),
        }
    });"#;
    let app = TestApp::scripted("", &[("screen", script)]);
    let (admin, file, input) = (app.admin(), "path,Note\n/a,skip\n/b,move\n/c,keep\n", r#"ignore: ["note"]"#);
    assert_eq!([import(&admin, file, input), import(&admin, file, input)], [[2, 0, 0], [0, 0, 2]]);
    assert_eq!(admin.paths(""), ["/c", "/moved"]);
    assert_eq!(admin.page("/moved", "title"), json!({"title": "row 3"}));
    assert_eq!(faults(&try_import(&admin, "path,Note\n/d,refuse\n", input)), ["rows.2: No."]);
}

#[test]
fn a_sign_or_a_missing_tick_does_not_publish() {
    let app = TestApp::new();
    let answer = try_import(&app.admin(), "path,status\n/a,✗\n/b,?\n/c,✓\n", "");
    assert_eq!(answer.invalid_fields(), ["rows.2.status", "rows.3.status"]);
    assert_eq!(import(&app.admin(), "path,Published\n/a,x\n/b,\n", ""), [2, 0, 0]);
    assert_eq!(app.anonymous().paths(""), ["/a"]);
}

#[test]
fn a_page_loses_its_type_only_with_a_warning() {
    let app = shop();
    import(&app.admin(), "path,type,price\n/a,Product,3\n", "");
    let expected = json!(["row 2: has no type, so the page loses its values as a Product"]);
    assert_eq!(warnings(&app.admin(), "path,type\n/a,\n/b,\n"), expected);
}

#[test]
fn postgresql_learns_that_its_tables_have_grown_during_an_import() {
    let app = TestApp::new();
    let rows: String = (0..400).map(|number| format!("/page-{number},Page {number},Text\n")).collect();
    assert_eq!(import(&app.admin(), format!("path,title,body\n{rows}"), ""), [400, 0, 0]);
    if app.database.url().starts_with("postgres") {
        // Autovacuum has a count of its own.
        let analysed = "SELECT relname::text FROM pg_stat_user_tables
            WHERE schemaname = current_schema() AND analyze_count > 0";
        let analysed = app.database.texts(analysed);
        assert!(analysed.contains(&"pages".into()) && !analysed.contains(&"users".into()), "{analysed:?}");
    }
}
