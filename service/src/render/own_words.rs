//! A content's text without anything that its tags bring in from elsewhere.

use std::sync::Arc;

use async_trait::async_trait;
use deckle_render::{
    Budget, Host, Hosted, Job, Meter,
    host::{Entry, HostedCall, HostedOutput, Place, Source, Target},
    markup,
};
use serde_json::Map;

use super::{run::failure, site};
use crate::{
    Context, Result,
    page::{Content, convert},
};

/// A site whose pages are all blank, and whose plug-ins' tags leave what they enclose.
struct Nowhere;

#[async_trait]
impl Host for Nowhere {
    /// A link that led nowhere would show its path in place of a caption.
    async fn page(&self, _: &Place, _: Target<'_>) -> deckle_render::Result<Option<Arc<Place>>> {
        Ok(Some(Arc::default()))
    }

    async fn entry(&self, _: &Place) -> deckle_render::Result<Option<Entry>> {
        Ok(Some(Entry { url: Some(String::new()), ..Entry::default() }))
    }

    async fn translate(&self, _: &str, text: &str) -> deckle_render::Result<String> {
        // The summary of `[more]` is not the page's word.
        Ok(if text == "More" { String::new() } else { text.into() })
    }

    async fn call(&self, _: &Place, _: Hosted, call: HostedCall) -> deckle_render::Result<HostedOutput> {
        Ok(call.body.map_or(HostedOutput::Text(call.argument), HostedOutput::Html))
    }
}

impl Content {
    /// The same for every reader, and at any time.
    pub(crate) async fn own_words(&self, ctx: &Context) -> Result<String> {
        let (text, format) = (self.source(ctx).await?, self.format().into());
        if !(self.expands_tags() && text.contains('[')) {
            return convert(text, move |text| markup::to_text(text, format)).await;
        }
        // Only its text is kept, so there is nothing to sanitise.
        let source = Source { trusted: true, ..site::source_with(self.clone(), text) };
        let (budget, variables) = (Budget::default(), Map::new());
        let meter = Meter::new(&budget);
        let job = Job { host: &Nowhere, registry: &ctx.cms.0.tags, meter: &meter, variables: &variables, locale: None };
        let output = job.render(source, Arc::default()).await.map_err(failure)?;
        convert(output.html.into(), markup::html_to_text).await
    }
}
