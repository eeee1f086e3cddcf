//! Tags that give nothing, and change what later ones do.

use super::prelude::*;
use crate::{
    LinkKind,
    engine::{Base, quote},
    host::Target,
    output::escape,
};

const LONGEST_BASE: usize = 2000;

pub fn tags() -> Family {
    vec![named("navigators", Setter::Navigators), named("newsite", Setter::Site), named("newpage", Setter::Page)]
}

enum Setter {
    Navigators,
    Site,
    Page,
}

#[async_trait]
impl Tag for Setter {
    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, _: &mut Fragment) -> Result<()> {
        let (host, text) = (render.job.host, render.plain(call.unit, call.text()).await?);
        match self {
            Self::Navigators => match host.section(render.place(), &text).await? {
                None => render.miss(call, "section", &text),
                found => render.scope.navigators = found,
            },
            Self::Page => {
                let target = Target { kind: LinkKind::Path, text: &text, source: &call.unit.source };
                match host.page(render.place(), target).await? {
                    Some(page) => render.scope.place = page,
                    None => render.miss(call, "page", &text),
                }
            }
            Self::Site if is_base(&text) => {
                let url = escape::url(text.trim_end_matches('/')).into();
                render.scope.base = Some(Base { url, trusted: call.unit.source.trusted });
            }
            Self::Site => render.warn(call, format!("{} is not a base URL such as https://example.com.", quote(&text))),
        }
        Ok(())
    }
}

fn is_base(text: &str) -> bool {
    let has_start = ["http://", "https://", "/"].iter().any(|start| text.starts_with(start));
    has_start && text.len() <= LONGEST_BASE && !text.contains(['?', '#'])
}
