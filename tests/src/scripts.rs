//! Apps that have scripts.

use std::{fs, sync::Arc};

use deckle::Builder;

use crate::{TestApp, TestDatabase};

impl TestDatabase {
    /// Writes the settings file, and each script under its plug-in's name.
    pub fn with_scripts(settings: &str, scripts: &[(&str, impl AsRef<[u8]>)]) -> Arc<Self> {
        let database = Self::default();
        let folder = database.folder().join("plugins");
        fs::create_dir(&folder).unwrap();
        fs::write(database.folder().join("deckle.toml"), settings).unwrap();
        for (name, source) in scripts {
            fs::write(folder.join(format!("{name}.rhai")), source).unwrap();
        }
        database.into()
    }

    /// Why Deckle does not start on it, with paths from the data folder.
    #[track_caller]
    pub fn start_failure(&self, builder: Builder) -> String {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let failure = runtime.block_on(builder.open(TestApp::settings(self, &[]))).err();
        self.without_folder(&failure.expect("the start should have failed").message)
    }

    fn without_folder(&self, message: &str) -> String {
        message.replace(&format!("{}/", self.folder().display()), "")
    }
}

impl TestApp {
    pub fn scripted(settings: &str, scripts: &[(&str, impl AsRef<[u8]>)]) -> Self {
        Self::on(TestDatabase::with_scripts(settings, scripts), Builder::new(), &[])
    }

    /// The cause of the latest failure of a plug-in, as admins read it, with paths from the data folder.
    #[track_caller]
    pub fn latest_failure(&self) -> String {
        let logged = self.admin().field("diagnostics(severity: ERROR) { message }");
        self.database.without_folder(logged[0]["message"].as_str().unwrap())
    }
}
