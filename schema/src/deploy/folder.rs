use async_graphql::Object;
use deckle_service::asset;
use deckle_transfer::deploy::{Entry, Export, File};

use crate::{
    asset::Asset,
    node::{Node, wrapper},
};

wrapper!(Folder(Export<asset::Asset>));

/// A section and all below it as files. A page is at its live revision, or at its newest if it has no live one.
#[Object]
impl Folder {
    /// Its pages, sections and content types.
    async fn entries(&self) -> Vec<Node<FolderEntry>> {
        Node::all(self.0.entries.iter().cloned())
    }

    /// What a link from one of its files to another is rewritten to start with. Empty at the top of a site.
    async fn link_root(&self) -> &str {
        &self.0.link_root
    }

    /// What the files leave out, such as a draft of a live page.
    async fn warnings(&self) -> &[String] {
        &self.0.warnings
    }
}

wrapper!(FolderEntry(Entry<asset::Asset>));

/// A page, a section or a content type.
#[Object]
impl FolderEntry {
    /// Such as `page /about`, `section /docs` or `type Product`. Paths start at the folder and are in lower case.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// Differs whenever what its files say does.
    async fn fingerprint(&self) -> &str {
        &self.0.fingerprint
    }

    /// None for a section whose pages imply all about it.
    async fn files(&self) -> Vec<Node<FolderFile>> {
        Node::all(self.0.files.iter().cloned())
    }
}

wrapper!(FolderFile(File<asset::Asset>));

/// One file, which is a text or an asset.
#[Object]
impl FolderFile {
    /// From the folder, such as `docs/setup.md`.
    async fn path(&self) -> &str {
        &self.0.path
    }

    /// The digest of its bytes, in hexadecimal.
    async fn sha256(&self) -> &str {
        &self.0.sha256
    }

    /// Null for an asset.
    async fn text(&self) -> Option<&str> {
        self.0.text.as_deref()
    }

    /// Null for a text.
    async fn asset(&self) -> Option<Node<Asset>> {
        self.0.asset.clone().map(Node::of)
    }
}
