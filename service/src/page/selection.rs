//! The handlers around a query's lookup or list.

use std::sync::Arc;

use super::{Page, View};
use crate::{
    Context, Error, Path, Result,
    plugin::hooks::{PostSelect, PreSelect},
    section::Section,
};

pub(super) struct Selecting {
    section: Option<Arc<Section>>,
    /// The path that a handler wants.
    pub path: Option<Path>,
    pub view: View,
}

impl Selecting {
    pub async fn begin(ctx: &Context, list: bool, path: Option<&Path>, view: &View) -> Result<Self> {
        let mut selecting = Self { section: None, path: None, view: view.clone() };
        // A command such as an import must find what is really there.
        if !ctx.has_handlers() || ctx.caller().is_operator() {
            return Ok(selecting);
        }
        selecting.section = path.map(|path| ctx.tree().nearest(path)).transpose()?;
        let event = || Ok(PreSelect { list, path: path.map(Path::to_string), locale: view.locale.clone() });
        if let Some(wanted) = ctx.visit().decide(selecting.section.as_deref(), event).await? {
            let fault = |fault| Error::internal(format!("a pre_select handler gave a value that {fault}"));
            selecting.path = wanted.path.as_deref().map(Path::parse).transpose().map_err(fault)?;
            if let Some(locale) = wanted.locale {
                selecting.view.locale = Some(crate::locale::parse(&locale).map_err(fault)?);
            }
        }
        Ok(selecting)
    }

    pub async fn end(self, ctx: &Context, pages: &[Page]) -> Result<()> {
        if ctx.caller().is_operator() {
            return Ok(());
        }
        let section = self.section.as_ref().or(pages.first().filter(|_| pages.len() == 1).map(Page::section));
        let event = || Ok(PostSelect { pages: pages.iter().map(Page::record).collect::<Result<_>>()? });
        ctx.visit().notify(section.map(Arc::as_ref), event).await
    }
}
