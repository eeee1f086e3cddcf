//! The tags of plug-ins.

use std::sync::Arc;

use deckle_render::{
    Hosted, Registry, Tag,
    host::{HostedCall, HostedOutput},
};

use super::Site;
use crate::{
    Error, Result,
    page::Page,
    plugin::{Installed, TagCall, TagOutput},
};

/// The built-in tags, then each plug-in's.
pub fn registry(plugins: &[Arc<Installed>]) -> Result<Registry> {
    let mut registry = Registry::default();
    for (plugin, installed) in plugins.iter().enumerate() {
        let tags = installed.tags.iter().enumerate();
        let tags = tags.map(|(tag, (name, _))| (name.as_str(), Box::new(Hosted { plugin, tag }) as Box<dyn Tag>));
        registry.add(&installed.name, tags.collect()).map_err(Error::internal)?;
    }
    Ok(registry)
}

impl Site<'_> {
    pub async fn call_plugin(&self, page: Option<&Page>, tag: Hosted, call: HostedCall) -> Result<HostedOutput> {
        let (visit, plugin) = (self.ctx.visit(), &self.ctx.cms.installed()[tag.plugin]);
        let (name, handler) = &plugin.tags[tag.tag];
        let HostedCall { modifier, argument, body, locale } = call;
        let call = TagCall { modifier, argument, body, page: page.map(Page::record).transpose()?, locale };
        let work = async { handler(visit.request(plugin), call).await };
        Ok(match visit.guarded(&plugin.name, &format!("the tag {name}"), work).await? {
            TagOutput::Text(text) => HostedOutput::Text(text),
            TagOutput::Html(html) => HostedOutput::Html(html),
        })
    }
}
