//! Renders a whole content, by itself or within another.

use std::sync::{Arc, mpsc};

use super::{Call, Render, Unit, quote};
use crate::{
    Cost, Format, Result, Stop,
    fragment::{Fragment, Kind},
    host::Source,
    output::{self, Written},
    syntax::Document,
};

/// Longer texts are parsed and converted off the async workers.
const INLINE_BYTES: usize = 64 << 10;

impl Render<'_> {
    pub(super) async fn content(&mut self, source: Source) -> Result<Written> {
        self.job.meter.spend(Cost::Bytes, source.text.len())?;
        let unit = Unit { document: self.parse(&source).await?, source };
        let outer = self.including.len();
        if let Some(origin) = &unit.source.origin {
            self.including.push((origin.name.clone(), self.scope.place.path.clone()));
        }
        let mut fragment = Fragment::with_capacity(unit.source.text.len());
        self.expand(&unit, unit.document.whole(), &mut fragment).await?;
        self.including.truncate(outer);
        self.finish(&unit, fragment, unit.source.format, unit.source.trusted).await
    }

    pub(crate) async fn include(&mut self, call: &Call<'_>, name: &str, out: &mut Fragment) -> Result<()> {
        if let Some(cycle) = self.cycle(name) {
            self.warn(call, format!("The content {} includes itself: {cycle}.", quote(name)));
            return Ok(());
        }
        self.job.meter.spend(Cost::Includes, 1)?;
        let Some(mut source) = self.job.host.content(self.place(), name).await? else {
            self.miss(call, "content", name);
            return Ok(());
        };
        // Whoever sets the base URL says where a trusted content's scripts come from.
        source.trusted &= self.scope.base.as_ref().is_none_or(|base| base.trusted);
        let kept_scope = (call.unit.source.trusted && !source.trusted).then(|| self.scope.clone());
        let is_prose = !source.trusted || source.format != Format::Html;
        let was_testing = self.is_testing;
        self.is_testing = false;
        let written = self.content(source).await;
        self.is_testing = was_testing;
        if let Some(scope) = kept_scope {
            self.scope = scope;
        }
        let Written { html, is_closed, .. } = written?;
        out.push(if is_closed { Kind::Included { is_prose } } else { Kind::Markup }, &html);
        Ok(())
    }

    fn cycle(&self, name: &str) -> Option<String> {
        let start = self.including.iter().position(|(open, page)| open == name && *page == self.place().path)?;
        Some(
            self.including[start..].iter().map(|(open, _)| open.as_str()).chain([name]).collect::<Vec<_>>().join(" → "),
        )
    }

    /// The fragment as HTML, with its source read as `format`.
    pub(crate) async fn finish(
        &mut self,
        unit: &Unit,
        fragment: Fragment,
        format: Format,
        trusted: bool,
    ) -> Result<Written> {
        let mut written = self.compute(fragment.len(), move || output::finish(&fragment, format, trusted)).await??;
        for (origin, message) in written.warnings.drain(..) {
            self.warn_at(unit, origin.map(|offset| offset as usize), message.into());
        }
        Ok(written)
    }

    async fn parse(&mut self, source: &Source) -> Result<Arc<Document>> {
        let (text, format) = (source.text.clone(), source.format);
        if !source.expand_tags {
            return Ok(Arc::new(Document::without_tags(text)));
        }
        let key = (text.as_ptr().addr(), format);
        if let Some(document) = self.documents.get(&key) {
            return Ok(document.clone());
        }
        let document = self.compute(text.len(), move || Arc::new(Document::parse(text, format))).await?;
        self.documents.insert(key, document.clone());
        Ok(document)
    }

    async fn compute<T: Send + 'static>(&self, bytes: usize, work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
        if bytes <= INLINE_BYTES {
            return Ok(work());
        }
        let (sender, receiver) = mpsc::channel();
        // Sending fails only if the render has been dropped.
        self.job.host.offload(Box::new(move || sender.send(work()).unwrap_or_default())).await?;
        receiver.try_recv().map_err(|error| Stop::Failed(error.into()))
    }
}
