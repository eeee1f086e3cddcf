//! Uploads and downloads, over HTTP to the app's own server on loopback.

use std::{io::Cursor, path::PathBuf};

use deckle_service::{
    Cms, Options,
    media::{self, Purged},
};
use image::{DynamicImage, ImageFormat, Rgb, RgbImage};
use serde_json::{Value, json};
use ureq::http::{HeaderMap, Request};

use crate::{Answer, Caller, TestApp};

const BOUNDARY: &str = "a-boundary-for-the-tests";

/// A part of a multipart request: its name, its file's name and its bytes.
pub type Part<'a> = (&'a str, Option<&'a str>, &'a [u8]);

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Reply {
    /// Empty where there is none.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    pub fn answer(&self) -> Answer {
        Answer(serde_json::from_slice(&self.body).unwrap())
    }

    #[track_caller]
    pub fn image(&self) -> DynamicImage {
        assert_eq!(self.status, 200, "{}", String::from_utf8_lossy(&self.body));
        assert_eq!(image::guess_format(&self.body).unwrap().to_mime_type(), self.header("content-type"));
        image::load_from_memory(&self.body).unwrap()
    }
}

/// An image whose left half is red and whose right half is blue.
pub fn picture(width: u32, height: u32, format: ImageFormat) -> Vec<u8> {
    let image = RgbImage::from_fn(width, height, |x, _| Rgb(if x < width / 2 { [255, 0, 0] } else { [0, 0, 255] }));
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

impl Caller<'_> {
    pub fn http(&self, method: &str, path: &str, body: &[u8]) -> Reply {
        let mut request = Request::builder().method(method).uri(format!("http://{}{path}", self.app.address()));
        for (name, value) in &self.headers {
            request = request.header(name, value);
        }
        let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).http_status_as_error(false).build().into();
        let sent =
            if body.is_empty() { agent.run(request.body(()).unwrap()) } else { agent.run(request.body(body).unwrap()) };
        let (head, body) = sent.unwrap().into_parts();
        let body = body.into_with_config().limit(64 << 20).read_to_vec().unwrap();
        Reply { status: head.status.as_u16(), headers: head.headers, body }
    }

    /// `url` is a relative one from an answer.
    pub fn get(&self, url: &Value) -> Reply {
        self.http("GET", url.as_str().unwrap(), &[])
    }

    pub fn multipart(&self, parts: &[Part]) -> Reply {
        let mut body = Vec::new();
        for (name, file, bytes) in parts {
            let file = file.map(|file| format!("; filename=\"{file}\"\r\nContent-Type: image/gif")).unwrap_or_default();
            body.extend(
                format!("--{BOUNDARY}\r\nContent-Disposition: form-data; name=\"{name}\"{file}\r\n\r\n").bytes(),
            );
            body.extend([*bytes, b"\r\n"].concat());
        }
        body.extend(format!("--{BOUNDARY}--\r\n").bytes());
        self.clone()
            .header("content-type", &format!("multipart/form-data; boundary={BOUNDARY}"))
            .http("POST", "/graphql", &body)
    }

    /// Sends mutations that have the file as `$file`.
    pub fn with_file(&self, mutations: &str, name: &str, bytes: &[u8]) -> Answer {
        let query = format!("mutation($file: Upload) {{ {mutations} }}");
        let operations = json!({"query": query, "variables": {"file": null}}).to_string();
        let map = br#"{"0": ["variables.file"]}"#;
        self.multipart(&[("operations", None, operations.as_bytes()), ("map", None, map), ("0", Some(name), bytes)])
            .answer()
    }

    pub fn try_upload(&self, page: &str, name: &str, bytes: &[u8], publish: bool) -> Answer {
        self.with_file(
            &format!("it: saveAsset(page: {}, file: $file, publish: {publish}) {{ id }}", json!(page)),
            name,
            bytes,
        )
    }

    /// Saves an asset on a page that exists, and gives its id.
    #[track_caller]
    pub fn upload(&self, page: &str, name: &str, bytes: &[u8], publish: bool) -> String {
        self.try_upload(page, name, bytes, publish).data()["it"]["id"].as_str().unwrap().into()
    }

    /// The selected fields of the live asset with this id or path, or null.
    #[track_caller]
    pub fn asset(&self, asset: &str, fields: &str) -> Value {
        self.field(&format!("asset(asset: {}) {{ {fields} }}", json!(asset)))
    }
}

impl TestApp {
    /// The files in one folder of the data folder's store, such as `originals`.
    pub fn stored_files(&self, area: &str) -> Vec<PathBuf> {
        let (mut folders, mut files) = (vec![self.database.folder().join("files").join(area)], Vec::new());
        while let Some(folder) = folders.pop() {
            for path in std::fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()) {
                if path.is_dir() { folders.push(path) } else { files.push(path) }
            }
        }
        files
    }

    /// Does what `deckle purge-files` does, beside the running app, on the given storage or else its folder.
    pub fn purge_files(&self, storage: Option<media::Storage>, dry_run: bool) -> Purged {
        let storage = storage.unwrap_or_else(|| media::Storage::Folder(self.database.folder().join("files")));
        let media = media::Options { storage, ..Default::default() };
        self.runtime.block_on(async {
            let cms = Cms::open(Options { media, ..Options::new(self.database.url().into(), "unused".into()) })
                .await
                .unwrap();
            let purged = media::purge(&cms, dry_run).await.unwrap();
            cms.close().await.unwrap();
            purged
        })
    }
}
