//! Typed data in imported files, and in the demo.

use serde_json::json;

use crate::binary::Folder;

#[test]
fn front_matter_gives_a_type_and_data_with_references_in_any_order() {
    let item = |data: &str| format!("---\ntype: Item\ndata: {data}\n---\nText");
    let folder = Folder::with(&[
        ("site/a.md", &item("{day: 2024-03-01, next: /b}")),
        ("site/b.md", &item("{next: /a}")),
        ("site/c.md", &item("{next: /d}")),
        ("site/d.md", "+++\ntype = 'Item'\n[data]\nday = 2024-03-02\n+++\n"),
        ("site/hugo.md", "---\ntype: Item\n---\n"),
        ("site/theme.md", "---\ntype: post\ndata: {a: 1}\n---\n"),
    ]);
    let server = folder.serve(&[]);
    server.as_admin(
        r#"mutation { saveContentType(name: "Item", input: {fields: [
            {name: "day", type: DATE} {name: "next", type: REFERENCE, targets: ["Item"]}]}) { name } }"#,
    );
    let import = || folder.run(&["import", "site", "--into", "/in"]);
    assert!(import().success().contains("6 created, 0 updated"));
    let pages = json!([
        {"attributes": null, "values": {"day": "2024-03-01", "next": "/in/b"}},
        {"attributes": null, "values": {"day": null, "next": "/in/a"}},
        {"attributes": null, "values": {"day": null, "next": "/in/d"}},
        {"attributes": null, "values": {"day": "2024-03-02", "next": null}},
        {"attributes": {"type": "Item"}, "values": null},
        {"attributes": {"type": "post", "data": {"a": 1}}, "values": null},
    ]);
    assert_eq!(server.query("{ pages { nodes { attributes values } } }")["pages"]["nodes"], pages);
    assert!(import().success().contains("6 unchanged"));

    folder.write("site/c.md", &item("{day: soon, next: /none}"));
    let complaint = import().failure(1);
    assert!(
        complaint.contains("data.day: must be a date") && complaint.contains("data.next: There is no page"),
        "{complaint}"
    );
}

#[test]
fn the_demo_has_products_with_makers_and_photos_and_a_page_of_blocks() {
    let folder = Folder::new();
    let answer = folder.serve(&["--demo"]).query(
        r#"{ products(where: {maker: {asMaker: {since: {gte: 1900}}}}, orderBy: price_ASC) { nodes { sku photo { name } } }
            page(path: "/shop") { data { ... on Landing { blocks { __typename } } } } }"#,
    );
    let products = json!([{"sku": "P-102", "photo": {"name": "cover.jpg"}}, {"sku": "P-104", "photo": null}]);
    let blocks = ["Hero", "Prose", "Showcase", "Quote"].map(|name| json!({"__typename": name}));
    assert_eq!(answer, json!({"products": {"nodes": products}, "page": {"data": {"blocks": blocks}}}));
}
