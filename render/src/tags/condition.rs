//! `[nz]` and `[z]`.

use super::prelude::*;

pub fn tags() -> Family {
    vec![named("nz", Condition { if_blank: false }), named("z", Condition { if_blank: true })]
}

struct Condition {
    if_blank: bool,
}

#[async_trait]
impl Tag for Condition {
    fn accepts(&self, call: &Call<'_>) -> bool {
        call.is_block()
    }

    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        let was_testing = std::mem::replace(&mut render.is_testing, true);
        let test = render.fragment(call.unit, call.node.argument).await?;
        render.is_testing = was_testing;
        match call.node.body {
            // A test that a bound cut short says nothing.
            Some(body) if test.is_blank() == self.if_blank && !render.has_halted() => {
                render.expand(call.unit, body, out).await
            }
            _ => Ok(()),
        }
    }
}
