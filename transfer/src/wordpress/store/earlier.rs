//! The pages that earlier imports of the same site have made, wherever they are now.

use std::collections::HashMap;

use deckle_service::{
    Context, Path, Result, Window,
    page::{self, Filter, Order, Stage, View},
};

use crate::wordpress::{attributes::Origin, plan::Identity};

#[derive(Default)]
pub struct Earlier {
    /// Each item's page, by its id and path.
    pub pages: HashMap<Identity, (i64, String)>,
    /// The same by the key of the path.
    pub held: HashMap<String, Identity>,
}

pub async fn find(ctx: &Context, site: &str, into: &Path) -> Result<Earlier> {
    let (mut earlier, mut after, view) = (Earlier::default(), None, View::at(Stage::Draft));
    loop {
        let window = Window::forward(Some(100), after);
        let listing = page::list(ctx, &Filter::default(), Order::Path, &view, &window).await?;
        for page in &listing.items {
            let origin = Origin::of(page.attributes()?).filter(|it| it.site == site && it.into == into.key());
            let Some(identity) = origin.and_then(|origin| Some((origin.kind, origin.id?))) else { continue };
            earlier.held.extend(Path::parse(page.path()).map(|path| (path.key().to_owned(), identity.clone())));
            // A copy of a page has its attributes too, and a higher id.
            if earlier.pages.get(&identity).is_none_or(|(id, _)| page.id() < *id) {
                earlier.pages.insert(identity, (page.id(), page.path().into()));
            }
        }
        after = listing.cursor(listing.items.len().saturating_sub(1)).filter(|_| listing.has_next);
        if after.is_none() {
            return Ok(earlier);
        }
    }
}
