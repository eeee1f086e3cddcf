//! Text that follows the locale.

use super::prelude::*;
use crate::{locale::quotation_marks, output::escape};

pub fn tags() -> Family {
    vec![named("q", Quotation), named("more", More), named("msg", Message)]
}

struct Quotation;

#[async_trait]
impl Tag for Quotation {
    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        let (open, close) = quotation_marks(render.locale(), render.open_quotes % 2 == 1);
        out.value(open);
        render.open_quotes += 1;
        render.expand(call.unit, call.text(), out).await?;
        render.open_quotes -= 1;
        out.value(close);
        Ok(())
    }
}

struct More;

#[async_trait]
impl Tag for More {
    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        let summary = render.translate("More").await?;
        out.markup("<details>");
        out.markup(&format!("<summary>{}</summary>", escape::text(&summary)));
        render.expand(call.unit, call.text(), out).await.map(|()| out.markup("</details>"))
    }
}

struct Message;

#[async_trait]
impl Tag for Message {
    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        let text = render.plain(call.unit, call.text()).await?;
        render.translate(&text).await.map(|translation| out.value(&translation))
    }
}
