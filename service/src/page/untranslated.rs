//! What is left for a translator to do.

use deckle_entities::page::Column;
use sea_orm::sea_query::{Expr, ExprTrait};

use super::{Filter, Order, Page, Stage, View, column, filter, list, rulings, translation, translations};
use crate::{Context, Error, Listing, Result, Window, locale, store::among};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    Missing,
    Outdated,
}

/// A source page that has no translation into the locale, or one that was saved before it.
#[derive(Clone)]
pub struct Untranslated {
    pub source: Page,
    locale: String,
}

impl Untranslated {
    pub async fn translation(&self, ctx: &Context) -> Result<Option<Page>> {
        let is_in_locale = |page: &Page| locale::chain(page.locale()).any(|tag| tag == self.locale);
        Ok(translations(ctx, &self.source).await?.into_iter().filter(is_in_locale).max_by_key(Page::updated_at))
    }
}

/// By path. Under DRAFT, a translator's own drafts are compared with what is live outside their keys.
pub async fn untranslated(
    ctx: &Context,
    wanted: &str,
    gap: Option<Gap>,
    filter: &Filter,
    stage: Stage,
    window: &Window,
) -> Result<Listing<Untranslated>> {
    let wanted = locale::parse(wanted).map_err(|message| Error::invalid("locale", message))?;
    let view = View::at(stage);
    rulings::judge(ctx, stage, &sea_orm::Condition::all().add(column(Column::TranslationGroup).is_not_null())).await?;

    let translated = || translation::others(ctx, stage).and_where(states_locale("other", &wanted)).take();
    let is_current = saved_at(ctx, "other", stage).gte(saved_at(ctx, "pages", stage));
    let has_any = Expr::exists(translated());
    let condition = (filter::condition(ctx, filter, &view).await?)
        .add(translation::sources(ctx, stage))
        .add(is_in_locale(ctx, &wanted).not())
        .add(Expr::exists(translated().and_where(is_current).take()).not())
        .add_option(gap.map(|gap| if gap == Gap::Missing { has_any.not() } else { has_any }));
    let sources = list::fetch(ctx, condition, Order::Path, &view, window).await?;
    sources
        .convert(|pages| Ok(pages.into_iter().map(|source| Untranslated { source, locale: wanted.clone() }).collect()))
}

/// A page in `de-AT` is in `de` too.
fn states_locale(table: &'static str, wanted: &str) -> Expr {
    let own = || Expr::col((table, Column::Locale));
    own().is_not_null().and(own().eq(wanted).or(own().like(format!("{wanted}-%"))))
}

fn is_in_locale(ctx: &Context, wanted: &str) -> Expr {
    let tree = ctx.tree();
    let sections = tree.all().filter(|section| locale::chain(section.locale()).any(|tag| tag == wanted));
    let inherits =
        column(Column::Locale).is_null().and(among(("pages", Column::SectionId), sections.map(|it| it.id())));
    states_locale("pages", wanted).or(inherits)
}

/// When the revision that the caller reads at the stage was saved.
fn saved_at(ctx: &Context, table: &'static str, stage: Stage) -> Expr {
    let (draft, live) = (Expr::col((table, Column::DraftUpdatedAt)), ctx.live(table, crate::preview::Live::UpdatedAt));
    match stage {
        Stage::Published => live,
        Stage::Draft => Expr::Case(Box::new(Expr::case(ctx.held((table, Column::SectionId)), draft).finally(live))),
    }
}
