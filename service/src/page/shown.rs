//! The title and the address that a page is shown with.

use super::Page;
use crate::{
    Context, Result,
    plugin::{
        hooks::{PageUrl, RecordTitle},
        records::Record,
    },
};

impl Page {
    pub async fn shown_title(&self, ctx: &Context) -> Result<String> {
        let event = || Ok(RecordTitle { record: Record::Page(self.record()?) });
        Ok(ctx.visit().decide(Some(self.section()), event).await?.unwrap_or_else(|| self.title().into()))
    }

    pub async fn shown_url(&self, ctx: &Context) -> Result<String> {
        let url = self.url();
        let event = || Ok(PageUrl { page: self.record()?, url: url.clone() });
        Ok(ctx.visit().decide(Some(self.section()), event).await?.unwrap_or(url))
    }
}
