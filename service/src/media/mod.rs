//! Bytes: telling what they are, keeping them, and resizing images. Who may read them is for `asset` to say.

mod connect;
mod cut;
mod files;
mod inspect;
mod kind;
mod location;
mod pending;
mod purge;
mod renditions;
mod resize;
mod restore;
mod upload;

use std::{path::PathBuf, time::Duration};

pub use connect::install_tls;
pub use cut::ImageFormat;
pub(crate) use cut::{Cut, LONGEST_SIDE, Point, Size, WIDTHS};
pub use files::Body;
pub(crate) use files::Files;
pub(crate) use pending::Pending;
pub use purge::{Purged, purge};
pub use upload::{Source, Upload, Uploads, admit_uploads, attach, attached};

#[derive(Clone)]
pub struct Options {
    pub storage: Storage,
    /// What files' URLs start with, without a final slash.
    pub base_url: String,
    pub signed_url_lifetime: Duration,
    pub upload_bytes: u64,
    pub image_pixels: u64,
    /// For each image, the room for sizes other than the standard ones.
    pub rendition_bytes: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            storage: Storage::Folder("files".into()),
            base_url: String::new(),
            signed_url_lifetime: Duration::from_secs(3600),
            upload_bytes: 100 << 20,
            image_pixels: 50_000_000,
            rendition_bytes: 32 << 20,
        }
    }
}

#[derive(Clone)]
pub enum Storage {
    Folder(PathBuf),
    S3(Bucket),
}

#[derive(Clone)]
pub struct Bucket {
    pub name: String,
    pub region: String,
    /// Where left out, Amazon's for the region.
    pub endpoint: Option<String>,
    pub prefix: String,
    pub access_key_id: String,
    pub secret_access_key: String,
}
