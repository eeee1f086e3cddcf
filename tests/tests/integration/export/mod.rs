//! Static sites.

mod changes;
mod files;
mod folder;
mod pages;

use std::{
    fs,
    io::Cursor,
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
};

use deckle::Builder;
use deckle_service::{
    Caller, Cms, Options, Result,
    asset::{self, Upload},
    media::{Source, Storage},
};
use deckle_tests::TestApp;
use deckle_transfer::site::{self, Summary};
use serde_json::{Value, json};
use tempfile::TempDir;
use tokio::runtime::Runtime;

const KEY: &str = "a signing key that the app and the command share";

/// An app, and beside it what a command on its server has.
pub struct Site {
    pub app: TestApp,
    pub cms: Cms,
    pub runtime: Runtime,
    around: TempDir,
    statements: Arc<AtomicUsize>,
}

pub fn content(name: &str, format: &str, source: &str) -> Value {
    json!({"contents": [{"name": name, "format": format, "source": source}]})
}

pub fn body(markdown: &str) -> Value {
    content("body", "MARKDOWN", markdown)
}

pub fn png(width: u32) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image::RgbImage::new(width, 8).write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

impl Site {
    pub fn new() -> Self {
        let app = TestApp::with(Builder::new(), &[("auth.signing_key", KEY)]);
        let (runtime, statements) = (Runtime::new().unwrap(), Arc::default());
        let cms = runtime.block_on(Cms::open(options(&app, &statements))).unwrap();
        Self { app, cms, runtime, around: TempDir::new().unwrap(), statements }
    }

    /// With a base URL, so that the sitemap gives no warning.
    fn at_example() -> Self {
        let site = Self::new();
        site.app.admin().section("/", json!({"baseUrl": "https://example.com"}));
        site
    }

    fn configure(&mut self, change: impl FnOnce(&mut Options)) {
        let mut options = options(&self.app, &self.statements);
        change(&mut options);
        self.runtime.block_on(self.cms.close()).unwrap();
        self.cms = self.runtime.block_on(Cms::open(options)).unwrap();
    }

    /// Gives the asset's id.
    pub fn attach(&self, page: &str, name: &str, bytes: &[u8], publish: bool) -> String {
        self.runtime.block_on(async {
            let file = Some(Upload::read(&self.cms, Source::Bytes(bytes.into()), Some(name)).await.unwrap());
            let ctx = self.cms.write_as(Caller::Operator).await.unwrap();
            let save = asset::Save { page: page.into(), file, publish, ..Default::default() };
            let id = asset::save(&ctx, save).await.unwrap().id();
            ctx.commit().await.unwrap();
            id.to_string()
        })
    }

    /// Gives the number of pages that were rendered too. It runs as a task, as it does in a server.
    fn try_publish(&self, section: Option<&'static str>) -> (Result<Summary>, usize) {
        let (cms, out, rendered) = (self.cms.clone(), self.path(""), Arc::new(AtomicUsize::new(0)));
        let counter = rendered.clone();
        let progress = move |done: usize, _: usize| counter.store(done, Ordering::Relaxed);
        let task = self.runtime.spawn(async move { site::publish(&cms, &out, section, progress).await });
        (self.runtime.block_on(task).unwrap(), rendered.load(Ordering::Relaxed))
    }

    #[track_caller]
    pub fn publish(&self) -> Summary {
        self.try_publish(None).0.unwrap()
    }

    /// How many pages an export renders, and how many files it writes and removes.
    #[track_caller]
    fn work(&self) -> [usize; 3] {
        let (summary, rendered) = self.try_publish(None);
        summary.map(|summary| [rendered, summary.written, summary.removed]).unwrap()
    }

    fn path(&self, name: &str) -> PathBuf {
        self.around.path().join("out").join(name)
    }

    #[track_caller]
    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    /// Everything in the folder but the export's own records. An empty folder ends in a slash.
    pub fn files(&self) -> Vec<String> {
        let (mut waiting, mut files) = (vec![String::new()], Vec::new());
        while let Some(folder) = waiting.pop() {
            let entries: Vec<_> = fs::read_dir(self.path(&folder)).unwrap().map(|entry| entry.unwrap()).collect();
            files.extend(entries.is_empty().then(|| folder.clone()));
            for entry in entries.iter().filter(|entry| entry.file_name() != ".deckle") {
                let name = format!("{folder}{}", entry.file_name().to_str().unwrap());
                if entry.file_type().unwrap().is_dir() { waiting.push(name + "/") } else { files.push(name) }
            }
        }
        files.sort();
        files
    }
}

fn options(app: &TestApp, statements: &Arc<AtomicUsize>) -> Options {
    let (mut options, statements) = (Options::new(app.database.url().into(), KEY.into()), statements.clone());
    options.media.storage = Storage::Folder(app.database.folder().join("files"));
    options.connections = 2;
    options.statement_observer = Some(Arc::new(move |_| _ = statements.fetch_add(1, Ordering::Relaxed)));
    options
}

impl Drop for Site {
    fn drop(&mut self) {
        self.runtime.block_on(self.cms.close()).ok();
    }
}
