//! Plug-ins that are Rhai scripts in a folder.

mod engine;
mod growth;
mod handler;
mod meter;
mod register;
mod request;
mod size;
mod time;
mod value;

use std::{
    fmt, fs,
    io::ErrorKind,
    path::{Path, PathBuf},
    sync::Arc,
};

use deckle_service::{
    Error, Result,
    plugin::{Plugin, setup},
};
use deckle_transfer::text;
use rhai::{AST, EvalAltResult};

use crate::settings::Settings;
use engine::Runtime;

/// What a function that scripts call gives back.
type Outcome<T> = std::result::Result<T, Box<EvalAltResult>>;

struct Script {
    path: PathBuf,
    ast: AST,
    runtime: Arc<Runtime>,
}

pub fn folder(settings: &Settings) -> PathBuf {
    settings.scripts.folder.clone().unwrap_or_else(|| settings.data.join("plugins"))
}

/// A plug-in for each script, in the order of their names.
pub fn load(settings: &Settings) -> Result<Vec<Plugin>> {
    let folder = folder(settings);
    let mut paths = match fs::read_dir(&folder).and_then(|all| all.map(|entry| Ok(entry?.path())).collect()) {
        Ok(paths) => paths,
        // A dangling link is a folder that someone meant to be read, and its scripts may guard content.
        Err(error) if settings.scripts.folder.is_none() && is_absent(&error) && !folder.is_symlink() => Vec::new(),
        Err(error) => return Err(Error::internal(format!("cannot read the scripts in {}: {error}", folder.display()))),
    };
    // Hidden files are what editors and macOS leave beside the real ones.
    paths.retain(|path: &PathBuf| {
        path.extension().is_some_and(|it| it.eq_ignore_ascii_case("rhai")) && !name(path).starts_with('.')
    });
    if paths.is_empty() {
        return Ok(Vec::new());
    }
    paths.sort_by_key(|path| name(path));
    let runtime = Arc::new(Runtime::new(settings.scripts.clone()));
    let plugin = |path| {
        let (script, source) = compile(path, &runtime)?;
        Ok(setup::with_source(register::plugin(script)?, &source))
    };
    paths.into_iter().map(|path| meter::with_room(|| plugin(path))).collect()
}

fn is_absent(error: &std::io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}

fn name(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Also gives the script's text.
fn compile(path: PathBuf, runtime: &Arc<Runtime>) -> Result<(Script, String)> {
    let bytes = fs::read(&path).map_err(|error| fault(&path, None, format!("cannot read the script: {error}")))?;
    let decoded = text::decode(&bytes, None).map_err(|error| fault(&path, Some(error.line), error.message))?;
    // A wrong guess would change the script's strings.
    if decoded.guessed.is_some() {
        let line = decoded.text.lines().position(|line| !line.is_ascii()).map(|index| index + 1);
        return Err(fault(&path, line, "this line is in an unknown encoding; save the file as UTF-8"));
    }
    let ast = runtime.engine.compile(&decoded.text).map_err(|error| fault(&path, error.1.line(), error.0))?;
    Ok((Script { path, ast, runtime: runtime.clone() }, decoded.text.to_string()))
}

fn fault(path: &Path, line: Option<usize>, cause: impl fmt::Display) -> Error {
    let line = line.map(|line| format!(", line {line}")).unwrap_or_default();
    Error::internal(format!("{}{line}: {cause}", path.display()))
}
