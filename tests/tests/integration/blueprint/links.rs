//! Links in the texts of a copied section.

use serde_json::json;

use super::{COPY, source};
use crate::export::{Site, body};

/// Each text as it stands in /model/in/page, and as it is to stand in the copy's.
#[track_caller]
fn check(site: &Site, mutation: &str, copy: &str, cases: &[(&str, &str)]) {
    let admin = site.app.admin();
    let before = Vec::from_iter(cases.iter().map(|case| case.0)).join("\n\n");
    admin.publish("/model/in/page", body(&before));
    admin.act(mutation);
    let after = source(&admin, &format!("{copy}/in/page"));
    let expected = cases.iter().map(|(before, after)| if after.is_empty() { *before } else { *after });
    assert_eq!(Vec::from_iter(after.as_str().unwrap().split("\n\n")), Vec::from_iter(expected));
    assert_eq!(source(&admin, "/model/in/page"), before);
}

fn site() -> Site {
    let site = Site::new();
    let admin = site.app.admin();
    admin.publish_all(&["/about", "/models/a", "/model", "/model/a", "/model/in/b", "/was"]);
    admin.act(r#"movePage(page: "/was", to: "/model/moved")"#);
    site
}

#[test]
fn links_into_the_model_lead_to_the_copy_and_others_where_they_did() {
    let cases = [
        (
            "[link /model/a#x A] [cref /MODEL] [link /was]",
            "[link /new/copy/a#x A] [cref /new/copy] [link /new/copy/moved]",
        ),
        ("[link b] [link ../a] [n a] [B](b?q) [A](../a/)", ""),
        ("[link /about] [link /models/a] [A](/about) [X](https://example.org/model/a)", ""),
        ("[link ../../about] [A](../../about) [link ../../model/a]", "[link /about] [A](/about) [link /new/copy/a]"),
        ("[n about] [n model]", "[n about] [n /new/copy]"),
        ("[A](/model/a \"T\") <a href='/model/in/b/'>B</a>", "[A](/new/copy/a \"T\") <a href='/new/copy/in/b/'>B</a>"),
        ("[R][r] [Later](/model/planned)", "[R][r] [Later](/new/copy/planned)"),
        ("[r]: /model/a", "[r]: /new/copy/a"),
        (
            "[foreach/ /model/in limit=1][/foreach][navigators /model]",
            "[foreach/ /new/copy/in limit=1][/foreach][navigators /new/copy]",
        ),
        ("[img /model/a/x.png] [img x.png] ![](x.png)", "[img /new/copy/a/x.png] [img x.png] ![](x.png)"),
        (
            "[link /model/[[name]]] <a href=\"[[site.url]]/model/a\">A</a>",
            "[link /new/copy/[[name]]] <a href=\"[[site.url]]/new/copy/a\">A</a>",
        ),
        ("`[link /model/a]` [raw/][link /model/a][/raw] /model/a", ""),
    ];
    check(&site(), r#"copySection(section: "/model", to: "/new/copy")"#, "/new/copy", &cases);
}

#[test]
fn a_copy_that_is_a_site_of_its_own_gets_its_own_addresses() {
    let site = site();
    site.app.admin().section("/", json!({"baseUrl": "https://example.com"}));
    let cases = [
        (
            "[A](/model/a) [Top](/model) [B](https://example.com/model/in/b)",
            "[A](/a) [Top](/) [B](https://new.example.com/in/b)",
        ),
        ("[About](/about) [link /about]", "[About](https://example.com/about) [link /about]"),
        ("[link /model/a]", "[link /a%20%5Bb%5D/a]"),
    ];
    let mutation = r#"copySection(section: "/model", to: "/a [b]", input: {kind: STANDALONE, baseUrl: "https://new.example.com"})"#;
    check(&site, mutation, "/a [b]", &cases);
}

#[test]
fn a_pasted_address_names_the_copys_file() {
    let site = site();
    let (admin, id) = (site.app.admin(), site.attach("/model/a", "a.txt", b"A", true));
    let url = admin.page("/model/a", r#"asset(name: "a.txt") { url }"#)["asset"]["url"].as_str().unwrap().to_owned();
    admin.publish("/model/in/b", body(&format!("[File]({url})")));
    admin.act(COPY);
    let copy = admin.newest("/copy/a", r#"asset(name: "a.txt") { id }"#)["asset"]["id"].as_str().unwrap().to_owned();
    assert_ne!(copy, id);
    assert_eq!(source(&admin, "/copy/in/b"), format!("[File]({})", url.replacen(&id, &copy, 1)));
}

#[test]
fn a_link_to_a_copy_that_is_not_live_does_not_fall_back_to_the_model() {
    let site = site();
    let admin = site.app.admin();
    admin.publish("/model/in/page", body("[link b B]"));
    admin.act(COPY);
    admin.act(r#"publishPage(page: "/copy/in/page")"#);
    assert_eq!(site.app.anonymous().field(r#"render(page: "/copy/in/page") { html }"#)["html"], "<p>B</p>\n");
}
