//! `deckle query`.

use std::{
    fs,
    io::{self, IsTerminal, Read},
    path::{Path, PathBuf},
    process::ExitCode,
    sync::Arc,
};

use clap::Args;
use deckle_schema::Request;
use deckle_service::{Client, Error, Result, auth};
use deckle_transfer::text;
use serde_json::{Map, Value, json};

use super::{
    Site, complain,
    deploy::{Remote, ServerFlags, printable},
    say,
};

const STANDARD_INPUT: &str = "-";

#[derive(Args)]
pub struct Flags {
    /// The file that holds the document, or - for standard input
    #[arg(value_name = "FILE", default_value = STANDARD_INPUT)]
    document: PathBuf,
    /// The variables: a JSON object, a file that holds one, or - for standard input
    #[arg(long, value_name = "JSON|FILE")]
    variables: Option<PathBuf>,
    /// One variable, as NAME=TEXT or NAME:=JSON. It may be repeated, and overrides --variables
    #[arg(long = "var", value_name = "NAME=TEXT", value_parser = parse_variable)]
    single_variables: Vec<(String, Value)>,
    /// The operation to run, where the document has several
    #[arg(long, value_name = "NAME")]
    operation: Option<String>,
    /// Run the mutations, then undo them
    #[arg(long)]
    dry_run: bool,
    /// Ask as a visitor who is not logged in
    #[arg(long, conflicts_with = "token_file")]
    anonymous: bool,
    #[command(flatten)]
    server: ServerFlags,
}

pub async fn run(site: Site, flags: Flags) -> Result<ExitCode> {
    let remote = flags.server.remote_for_anyone(flags.anonymous)?;
    let request = request(&flags)?;
    let mut answer = match remote {
        Some(remote) => on_server(&remote, request).await?,
        None => Box::pin(locally(site, request, flags.anonymous)).await?,
    };
    name_flags(&mut answer);
    say(for_output(&answer));
    let errors = answer["errors"].as_array().map_or(&[][..], Vec::as_slice);
    // Standard output often goes to a program that looks only at the data.
    for error in errors {
        complain(format_args!("error: {}", printable(error["message"].as_str().unwrap_or_default())));
    }
    Ok(if errors.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// The API's errors name its own parameter, which is a flag here.
fn name_flags(answer: &mut Value) {
    if let Some(Value::String(message)) = answer.pointer_mut("/errors/0/message") {
        *message = message.replace("choose one with operationName", "choose one with --operation");
    }
}

fn request(flags: &Flags) -> Result<Request> {
    let is_piped = |path: &Path| path == Path::new(STANDARD_INPUT);
    if is_piped(&flags.document) && flags.variables.as_deref().is_some_and(is_piped) {
        return Err(Error::internal("the document and --variables cannot both come from standard input"));
    }
    let mut variables = flags.variables.as_deref().map(variables).transpose()?.unwrap_or_default();
    variables.extend(flags.single_variables.iter().cloned());
    if flags.document.to_string_lossy().contains('{') && !flags.document.exists() {
        return Err(Error::internal("FILE names a file. Pipe a document in, as in: echo '{ … }' | deckle query"));
    }
    let query = read(&flags.document)?;
    if query.trim().is_empty() {
        return Err(Error::internal(format!("{} is empty", name(&flags.document))));
    }
    let extensions = flags.dry_run.then(|| ("dryRun".to_owned(), Value::Bool(true))).into_iter().collect();
    Ok(Request { query, operation_name: flags.operation.clone(), variables, extensions })
}

fn variables(given: &Path) -> Result<Map<String, Value>> {
    let (place, json) = match given.to_str().filter(|text| text.trim_start().starts_with(['{', '['])) {
        Some(json) => ("--variables".to_owned(), json.to_owned()),
        None => (name(given), read(given)?),
    };
    match serde_json::from_str(&json) {
        Ok(Value::Object(variables)) => Ok(variables),
        Ok(_) => Err(Error::internal(format!("{place} must be a JSON object, with a key for each variable"))),
        Err(error) => Err(Error::internal(format!("{place} is not valid JSON: {error}"))),
    }
}

fn parse_variable(text: &str) -> Result<(String, Value), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=TEXT or NAME:=JSON")?;
    Ok(match name.strip_suffix(':') {
        Some(name) => (name.into(), serde_json::from_str(value).map_err(|error| format!("not valid JSON: {error}"))?),
        None => (name.into(), value.into()),
    })
}

fn name(path: &Path) -> String {
    if path == Path::new(STANDARD_INPUT) { "standard input".into() } else { printable(&path.to_string_lossy()) }
}

fn read(path: &Path) -> Result<String> {
    let bytes = if path == Path::new(STANDARD_INPUT) { read_standard_input() } else { fs::read(path) };
    let bytes = bytes.map_err(|error| Error::internal(format!("cannot read {}: {error}", name(path))))?;
    let fault = |line: usize, cause: &str| Error::internal(format!("{}, line {line}: {cause}", name(path)));
    let decoded = text::decode(&bytes, None).map_err(|error| fault(error.line, &error.message))?;
    // A wrong guess would store other text than was meant.
    match decoded.text.lines().position(|line| !line.is_ascii()).filter(|_| decoded.guessed.is_some()) {
        Some(index) => Err(fault(index + 1, "this line is in an unknown encoding; save the file as UTF-8")),
        None => Ok(decoded.text),
    }
}

fn read_standard_input() -> io::Result<Vec<u8>> {
    if io::stdin().is_terminal() {
        complain(format_args!(
            "Type the text, then Ctrl-{} on a line of its own.",
            if cfg!(windows) { 'Z' } else { 'D' }
        ));
    }
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes).map(|_| bytes)
}

async fn on_server(remote: &Remote, request: Request) -> Result<Value> {
    let Request { query, operation_name, variables, extensions } = request;
    let body =
        json!({"query": query, "operationName": operation_name, "variables": variables, "extensions": extensions});
    remote.answer(&body, None).await
}

async fn locally(site: Site, request: Request, is_anonymous: bool) -> Result<Value> {
    let settings = site.settings(None)?;
    if settings.database_url.is_none() {
        crate::data_folder::require_database(&settings.data)?;
    }

    let deckle = site.open_quietly(settings).await?;
    if let Some(password) = deckle.generated_password() {
        complain(format_args!("Created the user admin with the password {password}\nIt is shown only this once."));
    }
    let id = format!("query-{}", std::process::id());
    let client = if is_anonymous { Client::new(id, None, Vec::new()) } else { auth::operator(id) };
    let engine = &deckle.engine;
    let response = match engine.prepare(request).await {
        Ok(prepared) => engine.execute(prepared, Arc::new(client)).await,
        Err(errors) => engine.refuse(errors, &client).await,
    };
    deckle.close().await;
    serde_json::to_value(response).map_err(Error::internal)
}

/// Indented for a reader and one line for a program. JSON leaves some control characters bare that terminals obey.
fn for_output(answer: &Value) -> String {
    let json = if io::stdout().is_terminal() { format!("{answer:#}") } else { answer.to_string() };
    let mut safe = String::with_capacity(json.len());
    for character in json.chars() {
        match character {
            '\u{7f}'..='\u{9f}' => safe.push_str(&format!("\\u{:04x}", u32::from(character))),
            _ => safe.push(character),
        }
    }
    safe
}
