//! `deckle import` and `deckle export` of sheets over the API. Both run the code that the commands run.

mod input;
mod object;

use std::{fs::File, io};

use async_graphql::{Context, Object, parser::types::Selection};
use deckle_service::{Error, Result, media, page};
use deckle_transfer::sheet::{self, ExportOptions, Failure, Sheet};

use crate::{asset::Upload, engine::cms, node::Node, page::PageFilter};
use input::{SheetExportInput, SheetImportInput};
use object::{SheetFile, SheetImportSummary};

/// For all the exports of a request. Their files are held in memory until it is answered.
const MOST_EXPORTED_BYTES: usize = 16 << 20;

fn export_options(ctx: &Context<'_>, input: Option<SheetExportInput>) -> ExportOptions {
    let is_export = |selection: &Selection| matches!(selection, Selection::Field(field) if ["exportPages", "exportUsers"].contains(&field.node.name.node.as_str()));
    let exports = ctx.query_env.operation.node.selection_set.node.items.iter().filter(|it| is_export(&it.node)).count();
    let options = input.map(ExportOptions::from).unwrap_or_default();
    ExportOptions { most_bytes: Some(MOST_EXPORTED_BYTES / exports.max(1)), ..options }
}

#[derive(Default)]
pub struct Queries;

#[Object(name = "SheetQueries")]
impl Queries {
    /// The newest revisions of the pages within the caller's keys, by path, as a sheet that `importSheet` takes. The
    /// cells of a request's sheets may hold 16 MiB, in equal shares; more is LIMIT_EXCEEDED.
    async fn export_pages(
        &self,
        ctx: &Context<'_>,
        #[graphql(name = "where", desc = "Which pages.")] filter: Option<PageFilter>,
        #[graphql(desc = "The format and the columns.")] input: Option<SheetExportInput>,
    ) -> Result<Node<SheetFile>> {
        let (options, mut bytes) = (export_options(ctx, input), Vec::new());
        let filter: page::Filter = filter.map(Into::into).unwrap_or_default();
        let exported = Box::pin(sheet::export_pages(cms(ctx), &filter, &options, &mut bytes, &|_, _| {})).await?;
        Ok(Node(SheetFile { name: "pages", format: options.format, bytes, exported }))
    }

    /// All users, by login and without their passwords, as a sheet that `importSheet` takes. Needs an admin.
    async fn export_users(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The format and the columns.")] input: Option<SheetExportInput>,
    ) -> Result<Node<SheetFile>> {
        let (options, mut bytes) = (export_options(ctx, input), Vec::new());
        let exported = Box::pin(sheet::export_users(cms(ctx), &options, &mut bytes)).await?;
        Ok(Node(SheetFile { name: "users", format: options.format, bytes, exported }))
    }
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "SheetMutations")]
impl Mutations {
    /// Creates or updates a page or a user for each row of a CSV, TSV, xlsx or JSON Lines file. Each row needs what
    /// `savePage` would, and users need an admin. Every fault is in `extensions.fields`, as `rows.3.price`.
    async fn import_sheet(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The sheet. Its format is told by its content.")] file: Option<Upload>,
        #[graphql(desc = "A CSV, TSV or JSON Lines, in place of `file`.")] text: Option<String>,
        #[graphql(desc = "How to read it, and where to put its pages.")] input: Option<SheetImportInput>,
    ) -> Result<Node<SheetImportSummary>> {
        let ctx = cms(ctx);
        page::require_editor(ctx)?;
        let (reading, options) = input.unwrap_or_default().options()?;
        let mut source: Box<dyn io::Read + Send> = match (file, text) {
            (Some(file), None) => media::attached(ctx, &file.0)?.open()?,
            (None, Some(text)) => Box::new(io::Cursor::new(text)),
            _ => return Err(Error::invalid("file", "give exactly one of file and text")),
        };
        let copy = ctx.temporary_folder()?.join("sheet");
        let open = move || {
            File::create(&copy).and_then(|mut copy| io::copy(&mut source, &mut copy)).map_err(Error::internal)?;
            Sheet::open(&copy, reading).map_err(|fault| Error::from(Failure::from(fault)))
        };
        let sheet = tokio::task::spawn_blocking(open).await.map_err(Error::internal)??;
        Ok(Node::of(Box::pin(sheet::import(ctx, &sheet, &options, &|_, _| {})).await?))
    }
}
