use deckle_tests::{Folder, TestApp};
use serde_json::json;

use super::{NOTHING, refusal};

fn write(folder: &Folder, fields: &str, data: &str) {
    folder.write("_types/Item.yaml", format!("fields: [{fields}]"));
    folder.write("a.md", format!("---\ndeckle: {{type: Item, data: {{{data}}}}}\n---\n"));
}

#[test]
fn a_type_and_its_pages_change_together() {
    let (app, folder) = (TestApp::new(), Folder::with(&[]));
    let admin = app.admin();
    write(&folder, "{name: old, type: string}, {name: size, type: int, default: 1}", "old: x, size: 2");
    admin.apply(&folder, "");
    let fields = "{name: price, type: int, required: true}, {name: size, type: int, default: 1}";
    write(&folder, fields, "size: 2");
    assert!(refusal(&admin.try_apply(&folder, "")).1[0].starts_with("a.md:2 data.price"));
    write(&folder, fields, "price: 5");
    assert_eq!(admin.apply(&folder, ""), ["UPDATE TYPE Item", "UPDATE PAGE /a"]);
    assert_eq!(admin.field("items { nodes { price size } }")["nodes"], json!([{"price": 5, "size": 1}]));
    assert_eq!(admin.apply(&folder, ""), NOTHING);
}

#[test]
fn pages_outside_the_folder_lose_values_only_by_force() {
    let (app, folder) = (TestApp::new(), Folder::with(&[]));
    let admin = app.admin();
    write(&folder, "{name: old, type: string}", "old: x");
    admin.apply(&folder, "");
    admin.publish("/other", json!({"type": "Item", "data": {"old": "y"}}));
    write(&folder, "{name: kept, type: string, renamedFrom: old}", "kept: x");
    assert_eq!(admin.apply(&folder, ""), ["UPDATE TYPE Item"]);
    write(&folder, "{name: new, type: string}", "");
    assert!(refusal(&admin.try_apply(&folder, "")).1[0].contains("1 page: /other (kept is lost)"));
    assert!(admin.try_apply(&folder, "force: true").diagnostics()[0].contains("/other"));
}

#[test]
fn a_rename_that_stays_in_the_file_happens_once() {
    let (a, b) = ("{name: a, type: string}", "{name: b, type: string}");
    let b_was_a = "{name: b, type: string, renamedFrom: a}";
    for (before, after, values) in [
        (
            format!("{a}, {b}"),
            format!("{{name: a, type: string, renamedFrom: b}}, {b_was_a}"),
            json!({"a": "one", "b": "two"}),
        ),
        (a.into(), format!("{a}, {b_was_a}"), json!({"a": "one"})),
    ] {
        let (app, folder) = (TestApp::new(), Folder::with(&[]));
        let admin = app.admin();
        write(&folder, &before, "");
        admin.apply(&folder, "");
        admin.publish("/other", json!({"type": "Item", "data": values}));
        for fields in [after.clone(), format!("{after}, {{name: c, type: int}}")] {
            write(&folder, &fields, "");
            assert_eq!(admin.apply(&folder, ""), ["UPDATE TYPE Item"]);
            assert_eq!(
                admin.page("/other", "data { ... on Item { a b } }")["data"],
                json!({"a": values["b"], "b": "one"})
            );
            assert_eq!(admin.apply(&folder, ""), NOTHING);
        }
    }
}
