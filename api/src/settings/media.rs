//! Where files are kept, and how they are addressed.

use std::time::Duration;

use deckle_service::{
    Error, Result,
    media::{Bucket, Options, Storage},
};
use url::Url;

use super::{Secret, Settings, value::Value};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MediaSettings {
    /// The address at which browsers reach the server. Where left out, files' URLs are relative.
    pub base_url: Option<String>,
    pub signed_url_seconds: u64,
}

/// With none of them set, files are kept in the data folder.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct S3Settings {
    pub bucket: Option<String>,
    pub region: Option<String>,
    pub endpoint: Option<String>,
    pub prefix: Option<String>,
    pub access_key_id: Option<String>,
    pub secret_access_key: Option<Secret>,
}

/// An address that paths can be appended to.
pub(super) fn base_url(value: Value) -> Result<String, String> {
    let is_plain = |url: &Url| {
        let has_more = url.query().is_some() || url.fragment().is_some() || url.authority().contains('@');
        matches!(url.scheme(), "http" | "https") && !has_more
    };
    let url = Url::parse(value.text()?).ok().filter(is_plain);
    let url = url.ok_or("an http:// or https:// address without a query, fragment or credentials")?;
    Ok(url.as_str().trim_end_matches('/').into())
}

/// A text that can stand in a URL and in a header as it is.
pub(super) fn word(value: Value) -> Result<String, String> {
    let text = value.text()?.trim();
    let is_plain = text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_./+=@".contains(&byte));
    is_plain.then(|| text.into()).ok_or_else(|| "made of letters, digits and the signs -_./+=@".into())
}

impl Settings {
    pub(crate) fn media_options(&self) -> Result<Options> {
        Ok(Options {
            storage: self.s3.bucket()?.map_or_else(|| Storage::Folder(self.data.join("files")), Storage::S3),
            base_url: self.media.base_url.clone().unwrap_or_default(),
            signed_url_lifetime: Duration::from_secs(self.media.signed_url_seconds),
            upload_bytes: self.limits.upload_bytes,
            image_pixels: self.limits.image_pixels,
            rendition_bytes: self.limits.rendition_bytes,
        })
    }
}

impl S3Settings {
    fn bucket(&self) -> Result<Option<Bucket>> {
        let Self { bucket, region, endpoint, prefix, access_key_id, secret_access_key } = self.clone();
        let secret_access_key = secret_access_key.map(|secret| secret.expose().to_owned());
        if [&bucket, &region, &endpoint, &prefix, &access_key_id, &secret_access_key].iter().all(|it| it.is_none()) {
            return Ok(None);
        }
        let needed = |key: &str, value: Option<String>| {
            value.ok_or_else(|| Error::invalid(key, "is needed to keep files in S3"))
        };
        Ok(Some(Bucket {
            name: needed("s3.bucket", bucket)?,
            access_key_id: needed("s3.access_key_id", access_key_id)?,
            secret_access_key: needed("s3.secret_access_key", secret_access_key)?,
            region: region.unwrap_or_else(|| "us-east-1".into()),
            prefix: prefix.unwrap_or_default(),
            endpoint,
        }))
    }
}
