//! From a file's URL to its bytes, for those who may read them.

use std::sync::Arc;

use deckle_entities::{
    asset_version::{Column, Entity},
    page,
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};

use super::{
    Version,
    address::{is_public, verify, version_name},
    image_size, is_in,
};
use crate::{
    Client, Cms, Context, Result, auth,
    media::{Body, Cut},
    page::{Stage, View, related},
    validate,
};

/// The parts of a file's URL.
pub struct Wanted<'a> {
    pub id: &'a str,
    pub version: &'a str,
    pub cut: Option<&'a str>,
    pub token: Option<&'a str>,
}

/// Who else may be given the same answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    Anyone,
    /// Whoever has the signed URL, for so many seconds.
    Signed(u64),
    Caller,
}

/// A file that the caller may read. Nothing has been asked of the store yet.
pub struct Download {
    pub name: String,
    pub media_type: String,
    /// The same for equal bytes.
    pub tag: String,
    pub audience: Audience,
    version: Version,
    cut: Option<Cut>,
}

/// None alike for what does not exist and for what the client may not read.
pub async fn download(cms: &Cms, client: Arc<Client>, wanted: Wanted<'_>) -> Result<Option<Download>> {
    let Some(id) = validate::id(wanted.id) else { return Ok(None) };
    let ctx = auth::identified(cms, client).await?;
    let query = Entity::find().filter(Column::AssetId.eq(id)).order_by_desc(Column::FromNumber);
    let mut versions = query.all(&ctx.db).await?;
    versions.retain(|version| version_name(version) == wanted.version);
    let Some((version, audience)) = admit(&ctx, versions, wanted.token).await? else { return Ok(None) };
    Ok(Download::of(version, audience, wanted.cut))
}

/// Of the versions that have the file, newest first, the one that lets the caller read it.
async fn admit(ctx: &Context, versions: Vec<Version>, token: Option<&str>) -> Result<Option<(Version, Audience)>> {
    let Some(newest) = versions.first() else { return Ok(None) };
    let signed = |offline| Some((verify(ctx, newest, token?, offline)?, offline));
    if let Some((seconds, while_offline)) = signed(false).or_else(|| signed(true)) {
        let page = page::Entity::find_by_id(newest.page_id).one(&ctx.db).await?;
        let Some(page) = page.filter(|page| page.trash_id == 0) else { return Ok(None) };
        if while_offline || !ctx.section(page.section_id)?.is_offline() {
            return Ok(Some((newest.clone(), Audience::Signed(seconds))));
        }
    }
    let pages = related(ctx, &View::at(Stage::Draft), vec![newest.page_id]).await?;
    let Some(page) = pages.get(&newest.page_id) else { return Ok(None) };
    let live = versions.iter().find(|version| page.live_revision().is_some_and(|live| is_in(version, live)));
    let version = if ctx.caller().preview().is_some() {
        // A preview opens only the revision that it shows, which need not be the live one.
        let shown = versions.iter().find(|version| is_in(version, page.revision()));
        shown.or(live.filter(|version| is_public(ctx, version, page)))
    } else {
        live.or(ctx.caller().holds(page.section()).then_some(newest))
    };
    let audience = |version| if is_public(ctx, version, page) { Audience::Anyone } else { Audience::Caller };
    Ok(version.map(|version| (version.clone(), audience(version))))
}

impl Download {
    /// None for a cut that cannot be made of the file.
    pub(super) fn of(version: Version, audience: Audience, cut: Option<&str>) -> Option<Self> {
        let Version { name, media_type, digest: tag, .. } = version.clone();
        let whole = Self { name, media_type, tag, audience, version, cut: None };
        let Some(text) = cut else { return Some(whole) };
        let cut = Cut::parse(text, image_size(&whole.version)?)?;
        let (name, media_type) = (cut.format.rename(&whole.name), cut.format.media_type().into());
        Some(Self { name, media_type, tag: format!("{}-{cut}", whole.tag), cut: Some(cut), ..whole })
    }

    /// Resizes the image, if that is wanted and has not been done.
    pub async fn open(&self, cms: &Cms) -> Result<Body> {
        let (files, digest) = (&cms.0.files, &self.version.digest);
        match self.cut.zip(image_size(&self.version)) {
            Some((cut, source)) => files.rendition(digest, source, cut).await,
            None => files.original(digest).await,
        }
    }
}
