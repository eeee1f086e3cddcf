//! Assets, their files and their images.

mod embedding;
mod history;
mod images;
mod s3;
mod serving;
mod upload;

use deckle::Builder;
use deckle_tests::{Caller, TestApp, each};
use serde_json::Value;

/// An app with a live page at `/a`.
fn site(settings: &[(&str, &str)]) -> TestApp {
    let app = TestApp::with(Builder::new(), settings);
    app.admin().publish_all(&["/a"]);
    app
}

/// The names of the assets of the live page, and of its draft.
fn names(caller: &Caller, path: &str) -> [Value; 2] {
    let fields = "assets { nodes { name } }";
    [caller.page(path, fields), caller.newest(path, fields)]
        .map(|page| if page.is_null() { page } else { each(&page["assets"]["nodes"], "name") })
}

/// The URL of the asset at the path in its page's draft.
fn draft_url(caller: &Caller, path: &str) -> Value {
    caller.field(&format!("asset(asset: {path:?}, stage: DRAFT) {{ url }}"))["url"].take()
}
