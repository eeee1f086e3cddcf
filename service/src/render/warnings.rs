//! What goes wrong in a page's renders, for `deckle check`.

use deckle_render::{Budget, Fault, Job};
use serde_json::Map;

use super::{Site, layout, run::failure, site};
use crate::{
    Context, Result,
    page::{self, Page},
};

/// Each once, from its layout and from its own contents, which a client may also ask for one by one.
pub async fn warnings(ctx: &Context, page: &Page) -> Result<Vec<Fault>> {
    let mut contents = [page::contents(page), page.rich_texts()?].concat();
    contents.extend(layout(ctx, page).await?.filter(|layout| layout.owner().id() != page.id()));
    let (variables, mut found) = (Map::new(), Vec::new());
    for content in contents {
        if !(content.expands_tags() && content.source(ctx).await?.contains('[')) {
            continue;
        }
        let budget = Budget::new(ctx.options().limits.render);
        let site = Site::within(ctx, page.view(), &budget)?;
        let source = site.before(site::source(ctx, content).await?, Some(page)).await?;
        let job =
            Job { host: &site, registry: &ctx.cms.0.tags, meter: &site.meter, variables: &variables, locale: None };
        for fault in job.render(source, site.place(Some(page.clone()))?).await.map_err(failure)?.warnings {
            if !found.contains(&fault) {
                found.push(fault);
            }
        }
    }
    Ok(found)
}
