//! `[bind]` and `[unbind]`.

use super::prelude::*;
use crate::{Cost, engine::quote};

/// Asking the host may run a script.
const WEIGHT: usize = 20;

pub fn tags() -> Family {
    vec![named("bind", Switch { on: true }), named("unbind", Switch { on: false })]
}

struct Switch {
    on: bool,
}

#[async_trait]
impl Tag for Switch {
    fn accepts(&self, call: &Call<'_>) -> bool {
        call.modifier.is_none() && !call.node.argument.is_empty()
    }

    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        render.job.meter.spend(Cost::Tags, WEIGHT)?;
        let plugin = render.plain(call.unit, call.node.argument).await?;
        let was_on = !render.scope.unbound.contains(&plugin);
        if !render.job.registry.has_plugin(&plugin) || render.place().absent_plugins.contains(&plugin) {
            render.warn(call, format!("There is no plug-in {} here.", quote(&plugin)));
        } else if render.job.host.may_switch(render.place(), &plugin, self.on).await? {
            switch(render, &plugin, self.on);
        }
        if let Some(body) = call.node.body {
            render.expand(call.unit, body, out).await?;
            switch(render, &plugin, was_on);
        }
        Ok(())
    }
}

fn switch(render: &mut Render<'_>, plugin: &str, on: bool) {
    render.scope.unbound.retain(|name| name != plugin);
    render.scope.unbound.extend((!on).then(|| plugin.into()));
}
