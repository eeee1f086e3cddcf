//! The site that a run starts from, on three servers.

use deckle::Builder;
use deckle_tests::{Caller, PASSWORD, TestApp};
use serde_json::{Value, json};

use super::reads::WORDS;
use crate::cache::SOME_LAG;

const LONG_SESSIONS: (&str, &str) = ("auth.token_seconds", "9000000");
const PAGES: [&str; 10] = ["/", "/p", "/a/p", "/a/q", "/a", "/a/b/p", "/a/b/q", "/club/p", "/club/q", "/de/q"];

#[derive(Clone, Copy)]
pub enum Role {
    Visitor,
    Member,
    Editor,
    Admin,
}

impl Role {
    pub fn name(self) -> &'static str {
        ["visitor", "member", "editor", "admin"][self as usize]
    }
}

pub struct Site {
    /// Takes every write, and so knows of each without the log.
    pub writer: TestApp,
    /// Knows of them only through the log.
    pub follower: TestApp,
    pub uncached: TestApp,
    /// Users' ids, by their placeholders.
    pub users: [(&'static str, String); 4],
    /// By role. They are good on every server.
    tokens: [Option<String>; 4],
}

impl Site {
    pub fn build() -> Self {
        let writer = TestApp::with(Builder::new(), &[SOME_LAG, LONG_SESSIONS]);
        add_content(&writer.admin());
        let author = writer.editor("bob", "/", "PUBLISH");
        author.publish("/a/q", json!({"title": "By Bob"}));
        let users = [
            ("<admin>", writer.admin().id()),
            ("<author>", author.id()),
            ("<editor>", writer.editor("eve", "/a", "WRITE").id()),
            ("<member>", writer.create_user("anna", "MEMBER", Some("/club"))),
        ];
        let token = |login: &str, section: Option<&str>| {
            Some(writer.anonymous().try_login(login, PASSWORD, section).tokens().token)
        };
        let tokens = [None, token("anna", Some("/club")), token("eve", None), token("admin", None)];
        let follower = writer.second_server();
        let off = [("cache.response_bytes", "0"), ("cache.rendered_bytes", "0")];
        let uncached = TestApp::on(writer.database.clone(), Builder::new(), &off);
        Self { writer, follower, uncached, users, tokens }
    }

    pub fn caller<'a>(&self, server: &'a TestApp, role: Role) -> Caller<'a> {
        self.tokens[role as usize].as_ref().map_or_else(|| server.anonymous(), |token| server.with_token(token))
    }

    pub fn pass_seconds(&self, seconds: i64) {
        // First, so that the others find nothing due.
        self.writer.pass_seconds(seconds);
        self.follower.advance_seconds(seconds);
        self.uncached.advance_seconds(seconds);
    }

    pub fn survey(&self) -> Survey {
        let query = r#"{
            pages(first: 100, stage: DRAFT) { nodes { id path } }
            section(path: "/") { children(first: 100) { nodes { id path children { nodes { id path } } } } }
            changes { totalCount }
        }"#;
        let data = self.caller(&self.uncached, Role::Admin).ok(query);
        let upper = nodes(&data["section"]["children"]);
        let lower = upper.iter().flat_map(|section| nodes(&section["children"]));
        Survey {
            pages: nodes(&data["pages"]).iter().map(Place::of).collect(),
            sections: upper.iter().chain(lower).map(Place::of).collect(),
            changes: data["changes"]["totalCount"].as_u64().unwrap(),
        }
    }
}

fn add_content(admin: &Caller) {
    admin.ok(r#"mutation {
        saveContentType(name: "Item", input: {fields: [{name: "n", type: INT}, {name: "one", type: REFERENCE}]})
            { name }
    }"#);
    for (path, kind, name, source) in [
        ("/site", "TEMPLATE", "layout", "[nav] [nav.breadcrumbs] [content body] [msg Hello]"),
        ("/plain", "TEMPLATE", "layout", "[[section.title]]: [content body]"),
        ("/parts", "LIBRARY", "footer", "The end"),
    ] {
        let contents = json!([{"name": name, "source": source}]);
        admin.publish(path, json!({"kind": kind, "sharing": "PUBLIC", "contents": contents}));
    }
    admin.section("/", json!({"template": "/site"}));
    admin.section("/club", json!({"access": "MEMBERS"}));
    admin.section("/de", json!({"locale": "de"}));
    // Each links and refers to the one before it.
    for (n, path) in PAGES.into_iter().enumerate() {
        let (word, before) = (WORDS[n % WORDS.len()], n.checked_sub(1).map(|n| PAGES[n]));
        let body = format!("{word} [link {}] [content footer]", before.unwrap_or("/a/p"));
        let input = json!({
            "title": format!("{word} {n}"), "tags": [word], "contents": [{"name": "body", "source": body}],
            "type": "Item", "data": {"n": n, "one": before},
        });
        admin.publish(path, input);
    }
    admin.publish("/de/p", json!({"title": "Walross", "translationOf": "/a/p"}));
    admin.upload("/a/p", "plan.txt", b"A plan", true);
}

fn nodes(connection: &Value) -> &[Value] {
    connection["nodes"].as_array().unwrap()
}

/// What there is to write to at the moment.
pub struct Survey {
    pub pages: Vec<Place>,
    /// Without the root.
    pub sections: Vec<Place>,
    pub changes: u64,
}

#[derive(Clone)]
pub struct Place {
    pub id: String,
    pub path: String,
}

impl Place {
    fn of(node: &Value) -> Self {
        Self { id: node["id"].as_str().unwrap().into(), path: node["path"].as_str().unwrap().into() }
    }

    /// Where it has moved to, or where it was if it is not among them.
    pub fn path_among<'a>(&'a self, places: &'a [Self]) -> &'a str {
        &places.iter().find(|place| place.id == self.id).unwrap_or(self).path
    }
}
