use std::{path::PathBuf, process::ExitCode};

use clap::Args;
use deckle_service::{Caller, Code, Error, FieldError, Path, Result};
use deckle_transfer::{
    deploy::{self, Folder, Options, Plan, archive},
    import::Failure,
    text::Encoding,
};
use serde_json::json;

use super::{Remote, ServerFlags, plan_text, printable};
use crate::cli::{
    Site, complain, count,
    import::{parse_encoding, parse_into},
    say,
};

/// Not 2, which is the status for a mistake in the arguments.
const CHANGED: u8 = 3;

const MUTATION: &str =
    "mutation Apply($archive: Upload!, $into: String!, $prune: Boolean!, $force: Boolean!, $encoding: String) {
    applyFolder(archive: $archive, into: $into, prune: $prune, force: $force, encoding: $encoding) {
        steps { verb subject name forced fields { name before after } patches { content diff } } unlisted warnings
    }
}";

#[derive(Args)]
pub struct Flags {
    /// The folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The section that is to match it
    #[arg(long, value_name = "PATH", default_value = "/", value_parser = parse_into)]
    into: Path,
    /// Print the plan, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Trash the pages and sections that the folder does not have
    #[arg(long)]
    prune: bool,
    /// Undo edits that were made since the last apply, and change types although pages lose values
    #[arg(long)]
    force: bool,
    /// Print the plan or the failure as JSON
    #[arg(long)]
    json: bool,
    /// Exit with 0 if nothing differs, 3 if something does, and 1 on failure
    #[arg(long)]
    detailed_exit_code: bool,
    /// The encoding of files that are not in Unicode, such as windows-1250 [default: guessed for each file]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    encoding: Option<&'static Encoding>,
    #[command(flatten)]
    server: ServerFlags,
}

pub async fn run(site: Site, flags: Flags) -> Result<ExitCode> {
    let plan = plan(site, &flags).await.map_err(|error| report(error, &flags))?;
    let is_changed = !plan.steps.is_empty();
    if flags.json {
        let Plan { steps, unlisted, warnings } = plan;
        let dry_run = flags.dry_run;
        say(
            json!({"changed": is_changed, "dryRun": dry_run, "steps": steps, "unlisted": unlisted, "warnings": warnings}),
        );
    } else {
        plan.warnings.iter().for_each(|warning| complain(format_args!("warning: {}", printable(warning))));
        say(plan_text::of(&plan, flags.dry_run));
    }
    Ok(ExitCode::from(if is_changed && flags.detailed_exit_code { CHANGED } else { 0 }))
}

async fn plan(site: Site, flags: &Flags) -> Result<Plan> {
    let remote = flags.server.remote()?;
    let folder = deploy::read(&flags.folder, flags.encoding).map_err(Failure::Faults)?;
    match remote {
        Some(remote) => on_server(&remote, &folder, flags).await,
        None => Box::pin(locally(site, &folder, flags)).await,
    }
}

async fn locally(site: Site, folder: &Folder, flags: &Flags) -> Result<Plan> {
    let settings = site.settings(None)?;
    // Founding a database would be a trace of a dry run, and its admin's password would get into the JSON.
    let deckle =
        if flags.dry_run || flags.json { site.open_existing(settings).await? } else { site.open(settings).await? };
    let ctx = if flags.dry_run { deckle.cms.rehearsal().await? } else { deckle.cms.write_as(Caller::Operator).await? };
    let options = Options { into: flags.into.clone(), prune: flags.prune, force: flags.force };
    let mut plan = deploy::apply(&ctx, folder, &options).await?;
    plan.warnings.extend(ctx.visit().take_diagnostics().into_iter().map(|diagnostic| diagnostic.message));
    if flags.dry_run {
        ctx.rehearse().await?;
    } else {
        ctx.commit().await?;
    }
    deckle.close().await;
    Ok(plan)
}

async fn on_server(remote: &Remote, folder: &Folder, flags: &Flags) -> Result<Plan> {
    let mut packed = Vec::new();
    archive::pack(&flags.folder, folder, &mut packed)
        .map_err(|it| Error::internal(format!("cannot pack the folder: {it}")))?;
    let variables = json!({
        "into": flags.into.encoded(),
        "prune": flags.prune,
        "force": flags.force,
        "encoding": flags.encoding.map(Encoding::name),
    });
    let request = json!({"query": MUTATION, "variables": variables, "extensions": {"dryRun": flags.dry_run}});
    let (mut plan, diagnostics): (Plan, _) = remote.ask(&request, Some(("archive", &packed))).await?;
    plan.warnings.extend(diagnostics);
    Ok(plan)
}

/// Prints the failure's details, and gives its last line.
fn report(error: Error, flags: &Flags) -> Error {
    if flags.json {
        say(json!({"error": {"code": error.code, "message": error.message, "fields": error.fields}}));
    }
    for FieldError { field, message } in &error.fields {
        complain(printable(&match error.code {
            Code::Invalid => {
                format!("{}: {message}", flags.folder.join(field).components().collect::<PathBuf>().display())
            }
            _ => format!("{field} {message}"),
        }));
    }
    Error::internal(match (error.code, error.fields.len()) {
        (Code::Invalid, faults @ 1..) => format!("nothing was applied, because of {}", count(faults, "fault")),
        (Code::Conflict, edits @ 1..) => {
            format!("nothing was applied, since that would undo {}. Pull first, or use --force", count(edits, "edit"))
        }
        _ => printable(&error.message),
    })
}
