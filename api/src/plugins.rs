//! Gathers the plug-ins, and gives each its settings.

use deckle_service::{
    Error, Result,
    plugin::{Plugin, setup},
};

use crate::{script, settings::Settings};

/// The embedder's plug-ins, then the scripts.
pub fn gather(mut plugins: Vec<Plugin>, settings: &Settings) -> Result<Vec<Plugin>> {
    plugins.extend(script::load(settings)?);
    let names = || plugins.iter().map(setup::name);
    if let Some(stray) = settings.plugins.keys().find(|table| names().all(|name| name != *table)) {
        let (folder, name) = (script::folder(settings), stray.escape_debug());
        return Err(Error::internal(format!(
            "the settings have [plugins.{name}], but there is no such plug-in and no {name}.rhai in {}{}",
            folder.display(),
            suggestion(stray, names())
        )));
    }
    let files = settings.plugin_files().map_err(Error::internal)?;
    for (stray, path) in files.iter().filter(|(file, _)| names().all(|name| name != *file)) {
        let fault = format!("{} has settings, but there is no such plug-in", path.display());
        // The folder may hold other TOML files, so only one that looks misspelt stops the start.
        match suggestion(stray, names().filter(|name| !files.contains_key(*name))) {
            hint if hint.is_empty() => tracing::warn!("{fault}"),
            hint => return Err(Error::internal(fault + hint.as_str())),
        }
    }
    let configure = |plugin: Plugin| {
        let name = setup::name(&plugin);
        let own = settings.of_plugin(name, files.get(name)).map_err(Error::internal)?;
        Ok(setup::with_settings(if own.per_section { plugin.per_section() } else { plugin }, own.values))
    };
    plugins.into_iter().map(configure).collect()
}

/// The end of a message about a name that is not known, if a known one is close.
pub fn suggestion<'a>(given: &str, known: impl Iterator<Item = &'a str>) -> String {
    let given: String = given.chars().take(100).flat_map(char::to_lowercase).collect();
    let scored = known.map(|name| (strsim::normalized_damerau_levenshtein(&given, name), name));
    let nearest = scored.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(score, _)| *score >= 0.5);
    nearest.map(|(_, name)| format!("; did you mean `{name}`?")).unwrap_or_default()
}
