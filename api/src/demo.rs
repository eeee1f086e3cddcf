//! A small example site.

use deckle_service::{
    Caller, Cms, Result,
    page::{self, ContentInput, Format, PageInput, Save},
};

/// Fills the database if nothing has ever been saved in it, and tells whether it did.
pub async fn fill(cms: &Cms) -> Result<bool> {
    let ctx = cms.write_as(Caller::Operator).await?;
    if !page::none_exist(&ctx).await? {
        return Ok(false);
    }
    let body = ContentInput {
        name: "body".into(),
        source: "Welcome to Deckle.".into(),
        format: Some(Some(Format::Markdown)),
        expand_tags: None,
    };
    let input = PageInput { title: Some(Some("Home".into())), contents: Some(Some(vec![body])), ..Default::default() };
    page::save(&ctx, Save { path: "/".into(), input, publish: true, ..Save::default() }).await?;
    ctx.commit().await?;
    Ok(true)
}
