//! Folders that are applied and pulled over HTTP, and requests with extensions.

use std::{
    fs,
    path::{Path, PathBuf},
};

use deckle_transfer::deploy::{self, Export, Merge, archive};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{Answer, Caller};

pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path().join(name).parent().unwrap()).unwrap();
        fs::write(self.path().join(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn remove(&self, name: &str) {
        fs::remove_file(self.path().join(name)).unwrap();
    }

    #[track_caller]
    fn packed(&self) -> Vec<u8> {
        let mut packed = Vec::new();
        archive::pack(self.path(), &deploy::read(self.path(), None).unwrap(), &mut packed).unwrap();
        packed
    }
}

impl Caller<'_> {
    /// Sends a whole request, or a batch of them.
    pub fn post(&self, body: &Value) -> Answer {
        let caller = self.clone().header("content-type", "application/json");
        caller.http("POST", "/graphql", body.to_string().as_bytes()).answer()
    }

    pub fn dry_run(&self, query: &str) -> Answer {
        self.post(&json!({"query": query, "extensions": {"dryRun": true}}))
    }

    /// Sends mutations, which may have the folder as `$archive`.
    #[track_caller]
    pub fn with_folder(&self, mutations: &str, folder: &Folder, dry_run: bool) -> Answer {
        let (query, extensions) =
            (format!("mutation($archive: Upload!) {{ {mutations} }}"), json!({"dryRun": dry_run}));
        if !mutations.contains("$archive") {
            let query = format!("mutation {{ {mutations} }}");
            return if dry_run { self.dry_run(&query) } else { self.ask(&query) };
        }
        let operations = json!({"query": query, "extensions": extensions}).to_string();
        let (map, packed) = (br#"{"0": ["variables.archive"]}"#, folder.packed());
        let parts = [("operations", None, operations.as_bytes()), ("map", None, map), ("0", None, &packed)];
        self.clone().header("graphql-require-preflight", "1").multipart(&parts).answer()
    }

    #[track_caller]
    pub fn try_apply(&self, folder: &Folder, arguments: &str) -> Answer {
        let steps = "steps { verb subject name forced fields { name before after } patches { content diff } }";
        self.with_folder(
            &format!("it: applyFolder(archive: $archive {arguments}) {{ {steps} unlisted }}"),
            folder,
            false,
        )
    }

    /// The steps, each as `CREATE PAGE /a`.
    #[track_caller]
    pub fn apply(&self, folder: &Folder, arguments: &str) -> Vec<String> {
        let data = self.try_apply(folder, arguments).data();
        let line = |step: &Value| ["verb", "subject", "name"].map(|key| step[key].as_str().unwrap()).join(" ");
        data["it"]["steps"].as_array().unwrap().iter().map(line).collect()
    }

    /// Gives the files that still differ, or else the faults.
    #[track_caller]
    pub fn pull(&self, path: &str, folder: &Folder, force: bool) -> Result<Vec<PathBuf>, Vec<String>> {
        let entries = "entries { name fingerprint files { path sha256 text asset { url } } }";
        let export = self.field(&format!("folder(path: {}) {{ {entries} linkRoot warnings }}", json!(path)));
        let export: Export<Value> = serde_json::from_value(export).unwrap();
        let merge = Merge::plan(folder.path(), export, force);
        let merge = merge.map_err(|faults| faults.iter().map(ToString::to_string).collect::<Vec<_>>())?;
        for (asset, place) in merge.downloads() {
            fs::write(place, self.get(&asset["url"]).body).unwrap();
        }
        Ok(merge.finish().unwrap().differing)
    }
}
