//! A render from start to end, with the handlers around it.

use deckle_render::{Fault, Format, Job, Stop, host::Source};
use serde_json::{Map, Value};

use super::{Rendered, Site};
use crate::{
    Code, Diagnostic, Error, Result, Severity,
    page::{self, Page},
    plugin::hooks::{PostRender, PreRender},
    text::quote,
};

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error.into())
    }
}

pub(super) fn failure(stop: Stop) -> Error {
    match stop {
        Stop::Failed(cause) => cause.downcast().map_or_else(Error::internal, |error| *error),
        Stop::Bound(message) => Error::new(Code::LimitExceeded, message),
    }
}

impl Site<'_> {
    pub async fn render(&self, source: Source, page: Option<Page>, variables: &Map<String, Value>) -> Result<Rendered> {
        let mut error = match self.run(source, page.as_ref(), variables).await {
            Ok(rendered) => return Ok(rendered),
            Err(error) => error,
        };
        // The cause of an internal error is for the log alone.
        if error.code == Code::Internal {
            self.ctx.visit().abort(error.code, "The render failed.", true).await;
        } else if let Some(message) = self.ctx.visit().abort(error.code, &error.message, true).await {
            error.message = message;
        }
        Err(error)
    }

    async fn run(&self, source: Source, page: Option<&Page>, variables: &Map<String, Value>) -> Result<Rendered> {
        let (ctx, locale) = (self.ctx, self.view.locale.as_deref());
        let source = self.before(source, page).await?;
        let job = Job { host: self, registry: &ctx.cms.0.tags, meter: &self.meter, variables, locale };
        let output = job.render(source.clone(), self.place(page.cloned())?).await.map_err(failure)?;
        let mut plain =
            (source.format == Format::Text && !output.has_tags && output.bound.is_none()).then_some(source.text);
        let mut diagnostics: Vec<_> = output.warnings.into_iter().map(|it| diagnostic(Severity::Warning, it)).collect();
        if let Some(bound) = output.bound {
            let mut bound = Diagnostic { code: Some(Code::LimitExceeded), ..diagnostic(Severity::Error, bound) };
            bound.message = ctx.visit().abort(Code::LimitExceeded, &bound.message, true).await.unwrap_or(bound.message);
            diagnostics.push(bound);
        }
        let mut html = output.html;
        let event = || Ok(PostRender { html: html.clone(), page: page.map(Page::record).transpose()? });
        let changed = ctx.visit().pass_along(page.map(|it| &**it.section()), event, |it, html| it.html = html).await?;
        if let Some(changed) = changed.filter(|changed| changed.html != html) {
            (html, plain) = (changed.html, None);
        }
        Ok(Rendered { html: html.into(), diagnostics, plain })
    }

    /// The source as `pre_render` handlers leave it.
    pub async fn before(&self, source: Source, page: Option<&Page>) -> Result<Source> {
        let event = || {
            let format = match source.format {
                Format::Html => page::Format::Html,
                Format::Markdown => page::Format::Markdown,
                Format::Text => page::Format::Text,
            };
            let name = source.origin.as_ref().map(|origin| origin.name.clone());
            Ok(PreRender { source: source.text.to_string(), format, name, page: page.map(Page::record).transpose()? })
        };
        Ok(match self.ctx.visit().decide(page.map(|it| &**it.section()), event).await? {
            Some(text) => Source { text: text.into(), ..source },
            None => source,
        })
    }
}

fn diagnostic(severity: Severity, Fault { message, origin, position }: Fault) -> Diagnostic {
    let place = origin.map(|origin| format!("In {} of {}: ", quote(&origin.name), origin.owner));
    let (line, column) = position.unzip();
    Diagnostic { line, column, ..Diagnostic::new(severity, place.unwrap_or_default() + &message) }
}
