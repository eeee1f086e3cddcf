//! Paths as a folder writes them: from the section that it stands for, or after `root:` from the root.

use deckle_service::Path;

const FROM_ROOT: &str = "root:";

#[derive(Clone)]
pub struct Top(pub Path);

impl Top {
    /// The error completes the sentence "The path …".
    pub fn absolute(&self, written: &str) -> Result<Path, String> {
        match written.strip_prefix(FROM_ROOT) {
            Some(path) => Path::parse(path),
            None => Path::parse(&self.0.join(&Path::parse(written)?).encoded()),
        }
    }

    /// For the service, which reports a path that is not valid.
    pub fn for_service(&self, written: &str) -> String {
        self.absolute(written).map_or_else(|_| written.into(), |path| path.encoded())
    }

    pub fn written(&self, absolute: &str) -> String {
        match Path::parse(absolute) {
            Ok(path) if self.0.contains(&path) => path.below(&self.0).to_string(),
            _ => format!("{FROM_ROOT}{absolute}"),
        }
    }

    /// The one way of writing it.
    pub fn normal(&self, written: &str) -> Result<String, String> {
        let path = self.absolute(written).map_err(|fault| format!("the path \"{written}\" {fault}"))?;
        Ok(self.written(path.as_str()))
    }
}

/// What a path in a folder is compared by.
pub fn key(written: &str) -> String {
    Path::parse(written).map_or_else(|_| written.into(), |path| path.key().into())
}
