//! The URLs of files: `/media/{id}/{version}/{name}`, with the cut before the name for a resized image.

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use hmac::{Hmac, Mac};
use sha2::Sha256;

use super::{Asset, Rendition, Version, focus, image_size, is_in};
use crate::{
    Access, Context, Error, Path, Result,
    clock::SECOND,
    media::{Cut, ImageFormat},
    page::Page,
    plugin::hooks::PageAuthorize,
    secret,
};

/// The part of the digest that a URL holds, so that another file has another URL.
pub(super) fn version_name(version: &Version) -> &str {
    version.digest.get(..20).unwrap_or_default()
}

/// Whether anyone at all may read it, which a handler could deny.
pub(super) fn is_public(ctx: &Context, version: &Version, page: &Page) -> bool {
    page.access() == Access::Public
        && page.live_revision().is_some_and(|live| is_in(version, live))
        && !ctx.cms.plugins().has::<PageAuthorize>()
}

impl Asset {
    /// Signed, and so expiring, unless anyone may read the asset. What cannot be resized gives its original.
    pub fn url(&self, ctx: &Context, rendition: &Rendition) -> Result<String> {
        rendition.check()?;
        self.address(ctx, self.cut(rendition).filter(|_| *rendition != Rendition::default()))
    }

    /// The rendition at several widths, up to twice its own. None for what cannot be resized.
    pub fn srcset(&self, ctx: &Context, rendition: &Rendition) -> Result<Option<String>> {
        rendition.check()?;
        let (Some(source), Some(cut)) = (image_size(&self.version), self.cut(rendition)) else { return Ok(None) };
        let candidate =
            |size: crate::media::Size| Ok(format!("{} {}w", self.address(ctx, Some(Cut { size, ..cut }))?, size.width));
        Ok(Some(rendition.steps(source).into_iter().map(candidate).collect::<Result<Vec<_>>>()?.join(", ")))
    }

    fn cut(&self, rendition: &Rendition) -> Option<Cut> {
        let format = rendition.format.or(ImageFormat::of(self.media_type()))?;
        let focus = focus(&self.version).filter(|_| rendition.crops()).unwrap_or_default();
        Some(Cut { size: rendition.size(image_size(&self.version)?), focus, format })
    }

    fn address(&self, ctx: &Context, cut: Option<Cut>) -> Result<String> {
        let (base, version) = (&ctx.options().media.base_url, version_name(&self.version));
        let (step, name) = match cut {
            Some(cut) => (format!("/{cut}"), cut.format.rename(self.name())),
            None => (String::new(), self.name().to_owned()),
        };
        let on = |base: &str, name: &str| {
            format!("{base}/media/{}/{version}{step}{}", self.id(), Path::root().child(name).encoded())
        };
        if let Some(exporting) = ctx.exporting() {
            return Ok(on(&exporting.site_url(), &super::export::inert_name(&name)));
        }
        let url = on(base, &name);
        if is_public(ctx, &self.version, &self.page) {
            return Ok(url);
        }
        ctx.visit().forbid_caching();
        let lifetime = i64::try_from(ctx.options().media.signed_url_lifetime.as_secs()).map_err(Error::internal)?;
        // Rounded, so that a browser meets the same URL again and can use what it has kept.
        let (now, rounding) = (ctx.now / SECOND, (lifetime / 4).max(1));
        let expires = now - now % rounding + lifetime;
        let (key, offline) = (&ctx.options().signing_key, self.page.section().is_offline());
        let signature = signer(key, &self.version, expires, offline)?.finalize().into_bytes();
        Ok(format!("{url}?token={expires}.{}", URL_SAFE_NO_PAD.encode(signature)))
    }
}

/// A URL that is signed while its section is `offline` has gone to somebody with a key.
fn signer(key: &str, version: &Version, expires: i64, offline: bool) -> Result<Hmac<Sha256>> {
    let mut signer = secret::signer(key)?;
    signer.update(format!("deckle:file {} {} {expires} {offline}", version.asset_id, version.digest).as_bytes());
    Ok(signer)
}

/// The seconds that the token has left, if it was made for this file.
pub(super) fn verify(ctx: &Context, version: &Version, token: &str, offline: bool) -> Option<u64> {
    let (expires, signature) = token.split_once('.')?;
    let expires: i64 = expires.parse().ok()?;
    let signature = URL_SAFE_NO_PAD.decode(signature).ok()?;
    secret::keys(ctx.options())
        .find_map(|key| signer(key, version, expires, offline).ok()?.verify_slice(&signature).ok())?;
    u64::try_from(expires - ctx.now / SECOND).ok().filter(|left| *left > 0)
}
