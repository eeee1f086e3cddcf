//! What one server writes, the other comes to know.

use serde_json::json;

use crate::pair::{TITLE, USUAL_LAG, on_each_database, titled};

#[test]
fn servers_that_start_together_migrate_and_found_the_site_once() {
    on_each_database(USUAL_LAG, |pair| {
        for node in pair.nodes() {
            assert_eq!(
                node.as_admin("{ users { nodes { login } } changes { nodes { action } } }").data(),
                json!({
                    "users": {"nodes": [{"login": "admin"}]},
                    "changes": {"nodes": [{"action": "SECTION_CREATED"}, {"action": "USER_CREATED"}]},
                })
            );
        }
    });
}

#[test]
fn a_cache_is_never_older_than_the_lag() {
    on_each_database(USUAL_LAG, |pair| {
        let [one, other] = pair.nodes();
        let mut expected = json!({"page": null});
        for (writer, reader, mutation, data) in [
            (one, other, r#"savePage(path: "/news", input: {title: "One"}, publish: true)"#, titled("One")),
            (other, one, r#"savePage(path: "/news", input: {title: "Two"}, publish: true)"#, titled("Two")),
            (one, other, r#"saveSection(path: "/", input: {access: EDITORS})"#, json!({"page": null})),
            (other, one, r#"saveSection(path: "/", input: {access: PUBLIC})"#, titled("Two")),
            (one, other, r#"trashPage(page: "/news")"#, json!({"page": null})),
        ] {
            assert_eq!(reader.kept(TITLE), expected);
            writer.as_admin(&format!("mutation {{ {mutation} {{ id }} }}")).data();
            pair.wait_out_the_lag();
            assert_eq!(reader.ask(TITLE).data(), data, "{mutation}");
            expected = data;
        }
    });
}

#[test]
fn another_servers_edit_does_not_empty_the_cache() {
    on_each_database(USUAL_LAG, |pair| {
        let [writer, reader] = pair.nodes();
        let about = r#"{ page(path: "/about") { title } }"#;
        writer.as_admin(r#"mutation { savePage(path: "/about", input: {title: "Us"}, publish: true) { id } }"#).data();
        writer.publish("Old").data();
        pair.wait_out_the_lag();
        reader.kept(about);
        writer.publish("New").data();
        pair.wait_out_the_lag();
        assert_eq!(reader.ask(TITLE).data(), titled("New"));
        let (answer, is_hit) = reader.send(&json!({"query": about}), &[]);
        assert_eq!((answer.data(), is_hit), (titled("Us"), true));
    });
}

#[test]
fn the_schema_follows() {
    on_each_database(USUAL_LAG, |pair| {
        let [writer, reader] = pair.nodes();
        let prices = "{ products { nodes { price } } }";
        assert!(reader.ask(prices).message().contains("products"));
        let define = r#"mutation {
            saveContentType(name: "Product", input: {fields: [{name: "price", type: INT}]}) { name }
            savePage(path: "/pen", input: {type: "Product", data: {price: 4}}, publish: true) { id }
        }"#;
        writer.as_admin(define).data();
        pair.wait_out_the_lag();
        assert_eq!(reader.kept(prices), json!({"products": {"nodes": [{"price": 4}]}}));

        let rename = r#"mutation { saveContentType(name: "Product", force: true,
            input: {fields: [{name: "cost", renamedFrom: "price", type: INT}]}) { name } }"#;
        writer.as_admin(rename).data();
        pair.wait_out_the_lag();
        assert!(reader.ask(prices).message().contains("price"));
        assert_eq!(reader.ask("{ products { nodes { cost } } }").data(), json!({"products": {"nodes": [{"cost": 4}]}}));
    });
}

#[test]
fn a_subscriber_hears_of_both_servers_writes_in_order() {
    on_each_database(USUAL_LAG, |pair| {
        let [one, other] = pair.nodes();
        let mut streams = [one, other].map(|node| node.follow("liveChanges { path }"));
        // The last is there to show that nothing comes twice.
        for (writer, path) in [(one, "/a"), (other, "/b"), (one, "/c"), (other, "/end")] {
            let save = format!("mutation {{ savePage(path: {path:?}, input: {{}}, publish: true) {{ id }} }}");
            writer.as_admin(&save).data();
        }
        for stream in &mut streams {
            assert_eq!(stream.until("/end"), ["/a", "/b", "/c"]);
        }
    });
}
