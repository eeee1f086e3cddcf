//! A new page whose body starts as a model from a library.

use super::{Page, PageInput, Place, Save, copy, draft::Draft, find, save, template::serves};
use crate::{Context, Error, PageKind, Permission, Result, text::quote, validate};

/// `model` names a content in the newest revision of the library that the caller may read.
pub async fn start(ctx: &Context, path: &str, library: &str, model: &str, input: PageInput) -> Result<Page> {
    ctx.caller().require_login()?;
    let (library, holder) = find::resolve(ctx, "library", library).await?;
    let place = Place::of(ctx, &validate::path("path", path)?);
    place.require(ctx, Permission::Write, "save").await?;
    place.require_vacant(ctx, None).await?;
    let section = place.open(ctx, None).await?;
    if library.kind != PageKind::Library {
        return Err(Error::invalid("library", format!("{} is not a library", library.path)));
    }
    if !serves(&library, PageKind::Library, &section) {
        let fault = format!("{} is not shared with the section {}", library.path, section.path());
        return Err(Error::invalid("library", fault));
    }

    let mut contents = Draft::of(&copy::readable_revision(ctx, &library, &holder).await?)?.contents;
    contents.retain(|entry| entry.name == model);
    let Some(body) = contents.first_mut() else {
        return Err(Error::not_found(format!("{} has no content {}.", library.path, quote(model))));
    };
    body.name = "body".into();
    let mut first = Draft { contents, ..Draft::default() };
    copy::detach_texts(ctx, &mut first).await?;
    save::save_onto(ctx, Save { path: path.into(), input, ..Save::default() }, first).await
}
