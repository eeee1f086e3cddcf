//! A plug-in's own settings file: `NAME.toml` in the scripts' folder.

use std::{
    collections::BTreeMap,
    fs,
    io::ErrorKind,
    path::{Path, PathBuf},
};

use super::{PluginSettings, Settings, SettingsError, file::File, plugins};

impl Settings {
    /// By the plug-in's name.
    pub(crate) fn plugin_files(&self) -> Result<BTreeMap<String, PathBuf>, SettingsError> {
        let folder = crate::script::folder(self);
        let listed = fs::read_dir(&folder).and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> = match listed {
            Ok(paths) => paths,
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Vec::new(),
            Err(error) => return Err(SettingsError::new(folder.display(), format!("cannot read the folder: {error}"))),
        };
        paths.sort();
        let mut files = BTreeMap::new();
        for path in paths {
            let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            let is_toml = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("toml"));
            // Hidden files are what editors and macOS leave beside the real ones.
            if is_toml
                && !name.starts_with('.')
                && !self.is_own_file(&path)
                && let Some(other) = files.insert(name, path.clone())
            {
                return Err(SettingsError::new(path.display(), format!("{} has the same name", other.display())));
            }
        }
        Ok(files)
    }

    /// The scripts may lie beside Deckle's own settings.
    fn is_own_file(&self, path: &Path) -> bool {
        let own = self.file.as_deref().and_then(|own| own.canonicalize().ok());
        own.is_some() && own == path.canonicalize().ok()
    }

    /// The keys of its `file`, with those of `[plugins.NAME]` in their place.
    pub(crate) fn of_plugin(&self, name: &str, file: Option<&PathBuf>) -> Result<PluginSettings, SettingsError> {
        let mut own = file.map(|path| read(path, name)).transpose()?.unwrap_or_default();
        if let Some(table) = self.plugins.get(name).cloned() {
            if table.per_section || table.sources.contains_key(plugins::PER_SECTION) {
                own.per_section = table.per_section;
            }
            own.values.extend(table.values);
            own.sources.extend(table.sources);
        }
        Ok(own)
    }
}

fn read(path: &Path, name: &str) -> Result<PluginSettings, SettingsError> {
    let file = File::decode(path, fs::read(path))?;
    let table = file.parse()?;
    for (key, value) in &table {
        let error = |fault: String| file.error(key.span().start, fault);
        if file.is_in_doubt(value) || (file.guessed && !key.get_ref().is_ascii()) {
            return Err(error(File::unknown_encoding(key.get_ref())));
        }
        // Moved here with its heading, the table would be read and do nothing.
        let inner = value.get_ref().as_table().filter(|_| key.get_ref() == "plugins");
        if inner.is_some_and(|inner| inner.iter().any(|(key, _)| key.get_ref() == name)) {
            return Err(error(format!("the whole file is the plug-in's table, so leave out [plugins.{name}]")));
        }
    }
    plugins::table(&table, |offset| file.source(offset))
        .map_err(|(offset, rule)| file.error(offset, format!("a plug-in's settings must be {rule}")))
}
