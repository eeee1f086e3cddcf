//! Assets: their addresses, images and links to download them.

use super::{html, link::captioned, prelude::*};
use crate::{
    LinkKind,
    host::{File, Target},
};

pub fn tags() -> Family {
    vec![named("file", Address), named("img", Image), named("download", Download)]
}

/// The name as it was written, and its asset.
async fn find(render: &mut Render<'_>, call: &Call<'_>, name: crate::syntax::Span) -> Result<(String, Option<File>)> {
    let name = render.plain(call.unit, name).await?;
    let target = Target { kind: LinkKind::Path, text: name.trim(), source: &call.unit.source };
    let file = render.job.host.file(render.place(), target).await?;
    if file.is_none() {
        render.miss(call, "asset", target.text);
    }
    Ok((name, file))
}

struct Address;

#[async_trait]
impl Tag for Address {
    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        if let (_, Some(file)) = find(render, call, call.text()).await? {
            out.value(&file.url);
        }
        Ok(())
    }
}

struct Image;

#[async_trait]
impl Tag for Image {
    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        let (name, alt) = call.target_and_caption();
        let (file, alt) = (find(render, call, name).await?.1, render.plain(call.unit, alt).await?);
        if file.as_ref().is_some_and(|file| !file.is_image) {
            render.warn(call, "This asset is not an image. Link to it with [download].");
        }
        let Some(file) = file.filter(|file| file.is_image) else {
            out.value(&alt);
            return Ok(());
        };
        let (width, height) =
            file.size.map(|(width, height)| (width.to_string(), height.to_string())).unwrap_or_default();
        let srcset = file.srcset.unwrap_or_default();
        let tag =
            html::start_tag("img", &[("src", &file.url), ("srcset", &srcset), ("width", &width), ("height", &height)]);
        // Unlike the others, an empty `alt` means something.
        let alt = if alt.is_empty() { file.alt.unwrap_or_default() } else { alt };
        out.markup(&format!("{} alt=\"{}\">", tag.trim_end_matches('>'), crate::output::escape::attribute(&alt)));
        Ok(())
    }
}

struct Download;

#[async_trait]
impl Tag for Download {
    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        let (written, file) = find(render, call, call.target_and_caption().0).await?;
        let Some(File { url, name, .. }) = file else { return captioned(render, call, None, &written, out).await };
        let class = &render.place().settings.download_class;
        let link = html::start_tag("a", &[("href", &url), ("class", class), ("download", &name)]);
        captioned(render, call, Some(link), &name, out).await
    }
}
