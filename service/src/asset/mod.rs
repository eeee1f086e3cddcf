//! Assets: the named files of a page or library, which are revised and published with it.

mod address;
mod delete;
mod download;
mod embed;
pub(crate) mod export;
mod find;
mod held;
mod history;
mod rendition;
mod save;

use std::sync::Arc;

use deckle_entities::asset_version::Model as Version;

pub use crate::media::{ImageFormat, Upload};
use crate::{
    Path, Time, clock,
    media::{Point, Size},
    page::Page,
};
pub use delete::delete;
pub use download::{Audience, Download, Wanted, download};
pub(crate) use embed::{embedded, with_urls};
pub(crate) use export::with_other_id;
pub(crate) use find::named_counting;
pub use find::{find, named, related, resolve};
pub(crate) use held::Held;
pub use held::{list, of_pages};
pub(crate) use history::{carry, reserve, summary};
pub use rendition::{Fit, Rendition};
pub use save::{AssetInput, Save, save};

/// An asset as one revision of its page holds it. The caller may read that revision.
#[derive(Clone)]
pub struct Asset {
    version: Arc<Version>,
    page: Page,
}

impl Asset {
    pub fn id(&self) -> i64 {
        self.version.asset_id
    }

    /// The page, template or library that it belongs to.
    pub fn page(&self) -> &Page {
        &self.page
    }

    pub fn name(&self) -> &str {
        &self.version.name
    }

    /// Its page's path and its name.
    pub fn path(&self) -> String {
        Path::stored(self.page.path()).child(self.name()).to_string()
    }

    pub fn media_type(&self) -> &str {
        &self.version.media_type
    }

    pub fn size(&self) -> i64 {
        self.version.size
    }

    pub fn sha256(&self) -> &str {
        &self.version.digest
    }

    pub fn width(&self) -> Option<i32> {
        self.version.width
    }

    pub fn height(&self) -> Option<i32> {
        self.version.height
    }

    pub fn alt(&self) -> Option<&str> {
        self.version.alt.as_deref()
    }

    /// From the left and from the top, each from 0 to 1.
    pub fn focal_point(&self) -> Option<(f64, f64)> {
        focus(&self.version).map(Point::fractions)
    }

    /// Its original file.
    pub async fn open(&self, ctx: &crate::Context) -> crate::Result<crate::media::Body> {
        ctx.cms.0.files.original(self.sha256()).await
    }

    pub fn updated_at(&self) -> Time {
        clock::from_stored(self.version.created_at)
    }
}

fn is_in(version: &Version, revision: i32) -> bool {
    (version.from_number..version.until_number).contains(&revision)
}

fn focus(version: &Version) -> Option<Point> {
    Some(Point { x: version.focal_x?.unsigned_abs(), y: version.focal_y?.unsigned_abs() })
}

/// None for what cannot be resized.
fn image_size(version: &Version) -> Option<Size> {
    let size = Size { width: version.width?.unsigned_abs(), height: version.height?.unsigned_abs() };
    version.resizable.then_some(size)
}

/// A name is spelt and compared as one in a path is. The error completes "The name …".
fn parse_name(name: &str) -> Result<Path, String> {
    let path = Path::parse(&format!("/{name}"))?;
    if path.names().count() != 1 || name.contains('/') {
        return Err("must be a file's name, without a slash".into());
    }
    Ok(path)
}

/// None for what can be no asset's name.
fn name_key(name: &str) -> Option<String> {
    parse_name(name).ok().map(|path| crate::text::fold(path.name()))
}
