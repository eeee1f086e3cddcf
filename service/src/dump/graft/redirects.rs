//! The earlier paths of a dump's pages and sections.

use deckle_entities::redirect::{Entity, Model};

use super::Graft;
use crate::{
    Path, Result, Target,
    dump::upgrade,
    page::{row_at, row_by_id},
    redirect,
    section::Section,
    text::quote,
};

impl Graft<'_> {
    /// Those within the section move with it. One from outside stays where it is, unless that path is in use here.
    pub(super) async fn add_redirects(&mut self, top: &Section) -> Result<()> {
        let ctx = self.ctx;
        for batch in upgrade::models(self.source, Entity) {
            for Model { target, target_id, path, .. } in batch? {
                let targets = if target == Target::Page { &self.pages } else { &self.sections };
                let Some(target_id) = targets.get(Some(target_id)) else { continue };
                let path = self.placed(&path)?;
                if !self.to.contains(&path) && self.is_in_use(target, &path).await? {
                    self.warnings.push(format!("{} is in use here, so it does not redirect.", quote(path.as_str())));
                    continue;
                }
                redirect::delete(ctx, target, &path).await?;
                redirect::leave(ctx, target, &path, target_id).await?;
            }
        }
        redirect::take_over_below(ctx, top).await
    }

    /// A redirect to something in the trash gives way, so that a section can be replaced by its dump.
    async fn is_in_use(&self, target: Target, path: &Path) -> Result<bool> {
        let (ctx, tree) = (self.ctx, self.ctx.tree());
        let present = redirect::target(ctx, target, path).await?;
        Ok(match target {
            Target::Page => {
                row_at(ctx, path).await?.is_some_and(|page| page.live_revision_id.is_some())
                    || row_by_id(ctx, present).await?.is_some()
            }
            Target::Section => {
                tree.at(path).is_some() || present.and_then(|id| tree.get(id)).is_some_and(|it| !it.is_trashed())
            }
        })
    }
}
