//! What a render asks of the site around it.

use std::{any::Any, sync::Arc};

use async_trait::async_trait;
use chrono::{DateTime, Utc};
use serde_json::Value;

use crate::{Format, LinkKind, Result, Settings};

/// Where a source stands: on a page, or on none.
#[derive(Default)]
pub struct Place {
    /// The host's own value for the page.
    pub page: Option<Box<dyn Any + Send + Sync>>,
    /// Empty without a page.
    pub path: String,
    pub locale: String,
    pub published_at: Option<DateTime<Utc>>,
    /// The base URL of its site without a final slash, which `[newsite]` replaces.
    pub site_url: String,
    pub settings: Arc<Settings>,
    /// The plug-ins that do not act here.
    pub absent_plugins: Vec<String>,
}

/// A text to render.
#[derive(Clone)]
pub struct Source {
    pub text: Arc<str>,
    pub format: Format,
    pub expand_tags: bool,
    /// Whether its markup is left unsanitised.
    pub trusted: bool,
    /// None unless it is a content.
    pub origin: Option<Origin>,
    /// The host's own value for the content.
    pub content: Option<Arc<dyn Any + Send + Sync>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    pub name: String,
    /// The path of the page, template or library that holds the content.
    pub owner: String,
}

/// A page as a link shows it.
#[derive(Clone, Debug, Default)]
pub struct Entry {
    pub path: String,
    pub title: String,
    /// None for a section without an index page.
    pub url: Option<String>,
}

/// An asset as tags show it.
#[derive(Clone, Debug, Default)]
pub struct File {
    pub name: String,
    pub url: String,
    pub srcset: Option<String>,
    /// Its width and height.
    pub size: Option<(i32, i32)>,
    pub alt: Option<String>,
    pub is_image: bool,
}

/// A menu in reading order, each entry with its depth from 0.
pub type Menu = Arc<[(usize, Entry)]>;

/// A page or an asset that a tag names.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub kind: LinkKind,
    pub text: &'a str,
    /// The source that holds the tag, whose other links may be loaded along with this one.
    pub source: &'a Source,
}

/// What `[foreach]` goes through.
#[derive(Default)]
pub struct Selection {
    /// A section's path; by default the current page's section.
    pub section: Option<String>,
    pub order: Order,
    pub tag: Option<String>,
    pub limit: usize,
}

#[derive(Clone, Copy, Default)]
pub enum Order {
    #[default]
    Position,
    Path,
    TitleAsc,
    TitleDesc,
    PublishedAtAsc,
    PublishedAtDesc,
    UpdatedAtDesc,
}

/// One use of a tag that the host expands.
pub struct HostedCall {
    pub modifier: Option<String>,
    /// As plain text.
    pub argument: String,
    /// As HTML.
    pub body: Option<String>,
    pub locale: String,
}

pub enum HostedOutput {
    Text(String),
    Html(String),
}

/// A site as its caller may see it. Each method's default is the answer of a site with nothing in it.
#[async_trait]
pub trait Host: Send + Sync {
    async fn content(&self, _at: &Place, _name: &str) -> Result<Option<Source>> {
        Ok(None)
    }

    async fn page(&self, _from: &Place, _target: Target<'_>) -> Result<Option<Arc<Place>>> {
        Ok(None)
    }

    async fn file(&self, _from: &Place, _target: Target<'_>) -> Result<Option<File>> {
        Ok(None)
    }

    /// None for a section that cannot be seen.
    async fn pages(&self, _from: &Place, _selection: &Selection) -> Result<Option<Vec<Arc<Place>>>> {
        Ok(None)
    }

    async fn entry(&self, _of: &Place) -> Result<Option<Entry>> {
        Ok(None)
    }

    /// The value of a variable such as `page.title`.
    async fn field(&self, _of: &Place, _name: &str) -> Result<Option<Value>> {
        Ok(None)
    }

    /// The text of a variable, where it is not to be the usual one.
    async fn show(&self, _at: &Place, _name: &str, _value: &Value) -> Result<Option<String>> {
        Ok(None)
    }

    /// The names and values of the page's `<meta>` lines.
    async fn metadata(&self, _of: &Place) -> Result<Vec<(String, String)>> {
        Ok(Vec::new())
    }

    /// The page's equivalents and itself, each with its locale. Empty if it has none.
    async fn languages(&self, _of: &Place) -> Result<Vec<(String, Entry)>> {
        Ok(Vec::new())
    }

    /// The pages whose `[cref]` tags lead to this one.
    async fn cross_references(&self, _to: &Place) -> Result<Vec<Entry>> {
        Ok(Vec::new())
    }

    async fn breadcrumbs(&self, _to: &Place) -> Result<Vec<Entry>> {
        Ok(Vec::new())
    }

    /// The path of the section that an absolute or relative path leads to.
    async fn section(&self, _from: &Place, _path: &str) -> Result<Option<String>> {
        Ok(None)
    }

    /// The menu of the section at a path, or else of the page's own.
    async fn menu(&self, _at: &Place, _section: Option<&str>) -> Result<Menu> {
        Ok(Menu::default())
    }

    async fn translate(&self, _locale: &str, text: &str) -> Result<String> {
        Ok(text.into())
    }

    /// Whether a plug-in's tags may be switched on, or off.
    async fn may_switch(&self, _at: &Place, _plugin: &str, _on: bool) -> Result<bool> {
        Ok(true)
    }

    /// Expands a tag that was registered as [`Hosted`](crate::Hosted).
    async fn call(&self, _at: &Place, _tag: crate::Hosted, _call: HostedCall) -> Result<HostedOutput> {
        Ok(HostedOutput::Text(String::new()))
    }

    /// Runs work that takes too long for an async worker.
    async fn offload(&self, work: Box<dyn FnOnce() + Send>) -> Result<()> {
        work();
        Ok(())
    }
}

/// The value at a path such as `authors.0.name`.
pub fn descend<'a>(value: &'a Value, path: &str) -> Option<&'a Value> {
    path.split('.').try_fold(value, |value, step| match value {
        Value::Array(items) => items.get(step.parse::<usize>().ok()?),
        _ => value.get(step),
    })
}
