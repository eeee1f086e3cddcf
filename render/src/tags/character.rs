//! Characters that are hard to type, or that would mean something else.

use super::prelude::*;

pub fn tags() -> Family {
    vec![
        named("hellip", Character("…")),
        named("mdash", Character("—")),
        named("lb", Character("[")),
        named("rb", Character("]")),
        named("tab", Character("\t")),
        named("ab", Between("<", ">")),
        named("cb", Between("{", "}")),
    ]
}

struct Character(&'static str);

#[async_trait]
impl Tag for Character {
    fn accepts(&self, call: &Call<'_>) -> bool {
        call.is_bare()
    }

    async fn expand(&self, render: &mut Render<'_>, _: &Call<'_>, out: &mut Fragment) -> Result<()> {
        match (self.0, render.place().settings.expand_tab) {
            ("\t", spaces @ 1..) => out.value(&" ".repeat(spaces.into())),
            (character, _) => out.value(character),
        }
        Ok(())
    }
}

struct Between(&'static str, &'static str);

#[async_trait]
impl Tag for Between {
    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        out.value(self.0);
        render.expand(call.unit, call.text(), out).await.map(|()| out.value(self.1))
    }
}
