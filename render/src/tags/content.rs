//! `[content]`.

use super::prelude::*;

pub fn tags() -> Family {
    vec![named("content", Include)]
}

struct Include;

#[async_trait]
impl Tag for Include {
    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        let name = render.plain(call.unit, call.text()).await?;
        render.include(call, &name, out).await
    }
}
