//! The tags that are known, and the plug-in that each belongs to.

use std::collections::HashMap;

use async_trait::async_trait;

use crate::{
    Result,
    engine::{Call, Render},
    fragment::Fragment,
    syntax::{VERBATIM, name_length},
    tags,
};

/// The plug-in that the built-in tags belong to.
pub const CORE: &str = "core";
/// These stay on under `[unbind core]`, or nothing could switch it on again.
pub const SWITCHES: [&str; 2] = ["bind", "unbind"];

#[async_trait]
pub trait Tag: Send + Sync {
    /// Whether this use is a tag at all. One that is not comes out as typed.
    fn accepts(&self, call: &Call<'_>) -> bool {
        call.modifier.is_none() && call.has_text()
    }

    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()>;
}

pub struct Registered {
    pub plugin: String,
    pub tag: Box<dyn Tag>,
}

pub struct Registry {
    /// In the order of their registration.
    by_name: HashMap<String, Vec<Registered>>,
    plugins: Vec<String>,
}

impl Default for Registry {
    /// The built-in tags.
    fn default() -> Self {
        let mut registry = Self { by_name: HashMap::new(), plugins: Vec::new() };
        registry.insert(CORE, tags::core());
        registry
    }
}

impl Registry {
    /// Adds a plug-in and its tags, each of which stands in front of any earlier one of its name.
    pub fn add(&mut self, plugin: &str, tags: Vec<(&str, Box<dyn Tag>)>) -> std::result::Result<(), String> {
        if self.has_plugin(plugin) {
            return Err(format!("the plug-in name {plugin:?} is taken"));
        }
        for (name, _) in &tags {
            let fault = if name_length(name) != Some(name.len()) {
                "must be a letter followed by up to 63 letters, digits, _ and -"
            } else if VERBATIM.contains(name) || SWITCHES.contains(name) {
                "is reserved"
            } else {
                continue;
            };
            return Err(format!("the tag name {name:?} of the plug-in {plugin} {fault}"));
        }
        self.insert(plugin, tags);
        Ok(())
    }

    fn insert(&mut self, plugin: &str, tags: Vec<(&str, Box<dyn Tag>)>) {
        self.plugins.push(plugin.into());
        for (name, tag) in tags {
            self.by_name.entry(name.into()).or_default().push(Registered { plugin: plugin.into(), tag });
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.by_name.keys().map(String::as_str)
    }

    pub(crate) fn has_plugin(&self, name: &str) -> bool {
        self.plugins.iter().any(|plugin| plugin == name)
    }

    /// The latest tag of this name whose plug-in is on.
    pub(crate) fn find(&self, name: &str, is_on: impl Fn(&str) -> bool) -> Option<&dyn Tag> {
        let found = self.by_name.get(name)?.iter().rfind(|it| is_on(&it.plugin) || SWITCHES.contains(&name))?;
        Some(&*found.tag)
    }
}
