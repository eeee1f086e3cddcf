//! Importing WordPress exports.

mod attachments;
mod files;
mod items;
mod repeating;

use std::sync::Arc;

use deckle_service::{Caller, Clock, Cms, Path, Time, media::Storage, plugin::Plugin};
use deckle_tests::{Folder, TestApp};
use deckle_transfer::{
    import::Failure,
    wordpress::{self, Options, Summary},
};

const HEAD: &str = r#"<?xml version="1.0" encoding="UTF-8" ?>
<rss version="2.0" xmlns:excerpt="http://wordpress.org/export/1.2/excerpt/" xmlns:dc="http://purl.org/dc/elements/1.1/"
 xmlns:content="http://purl.org/rss/1.0/modules/content/" xmlns:wp="http://wordpress.org/export/1.2/"><channel>
<link>https://example.org</link><wp:wxr_version>1.2</wp:wxr_version>
"#;

/// Each item has a line, and the first is on line 5.
fn export(items: &[String]) -> String {
    format!("{HEAD}{}\n</channel></rss>\n", items.join("\n"))
}

/// An element in `more` overrides the usual one.
fn item(kind: &str, id: u32, slug: &str, more: &[(&str, &str)]) -> String {
    let (id, link) = (id.to_string(), format!("https://example.org/old/{slug}/"));
    let usual = [
        ("title", slug),
        ("link", &link),
        ("wp:post_id", &id),
        ("wp:post_name", slug),
        ("wp:post_type", kind),
        ("wp:status", "publish"),
        ("wp:post_date_gmt", "2020-01-02 03:04:05"),
    ];
    let usual = usual.iter().filter(|(name, _)| more.iter().all(|(other, _)| other != name));
    let element = |(name, text): &(&str, &str)| match name.split_once(' ') {
        Some(("meta", key)) => {
            format!("<wp:postmeta><wp:meta_key>{key}</wp:meta_key><wp:meta_value>{text}</wp:meta_value></wp:postmeta>")
        }
        Some((_, taxonomy)) => format!(r#"<category domain="{taxonomy}"><![CDATA[{text}]]></category>"#),
        None => format!("<{name}><![CDATA[{text}]]></{name}>"),
    };
    format!("<item>{}</item>", usual.chain(more).map(element).collect::<String>())
}

fn into(path: &str) -> Options {
    Options { into: Path::parse(path).unwrap(), draft: false, uploads: None }
}

/// Where the test app's clock starts.
struct NewYear;

impl Clock for NewYear {
    fn now(&self) -> Time {
        "2030-01-01T00:00:00Z".parse().unwrap()
    }
}

/// As a command beside the app. Gives the summary, or each fault as `line: message`.
fn run(app: &TestApp, bytes: &[u8], options: &Options, plugins: Vec<Plugin>) -> Result<Summary, Vec<String>> {
    let folder = Folder::with(&[]);
    folder.write("export.xml", bytes);
    let shown = |fault: &deckle_transfer::folder::Fault| format!("{}: {}", fault.line.unwrap_or(0), fault.message);
    let export = wordpress::survey(&folder.path().join("export.xml"), None).map_err(|fault| vec![shown(&fault)])?;
    let mut settings = deckle_service::Options::new(app.database.url().into(), "k".repeat(40));
    (settings.clock, settings.plugins) = (Arc::new(NewYear), plugins);
    settings.media.storage = Storage::Folder(app.database.folder().join("files"));
    tokio::runtime::Runtime::new().unwrap().block_on(Box::pin(async {
        let cms = Cms::open(settings).await.unwrap();
        let ctx = cms.write_as(Caller::Operator).await.unwrap();
        let outcome = wordpress::store(&ctx, &export, options, &|_, _| {}).await;
        if outcome.is_ok() { ctx.commit().await } else { ctx.roll_back().await }.unwrap();
        cms.close().await.unwrap();
        outcome.map_err(|failure| match failure {
            Failure::Faults(faults) => faults.iter().map(shown).collect(),
            Failure::Service(error) => panic!("{error}"),
        })
    }))
}

/// Also checks that a second run changes nothing.
#[track_caller]
fn import_with(app: &TestApp, items: &[String], options: &Options) -> Summary {
    let import = || run(app, export(items).as_bytes(), options, Vec::new()).unwrap();
    let (summary, before) = (import(), changes(app));
    let again = import();
    assert_eq!((again.created, again.updated, changes(app)), (0, 0, before));
    summary
}

#[track_caller]
fn import(app: &TestApp, items: &[String]) -> Summary {
    import_with(app, items, &into("/"))
}

fn changes(app: &TestApp) -> serde_json::Value {
    app.admin().field("changes { totalCount }")
}

#[track_caller]
fn body(app: &TestApp, path: &str) -> String {
    app.admin().newest(path, "contents { source }")["contents"][0]["source"].as_str().unwrap().into()
}
