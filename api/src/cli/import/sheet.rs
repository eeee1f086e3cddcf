use std::time::Instant;

use clap::{Args, ValueEnum};
use deckle_service::{Error, Result};
use deckle_transfer::sheet::{
    self, DateOrder, DecimalMark, Failure, Fault, ImportOptions, ReadOptions, Sheet, Summary,
};

use super::{Common, Transaction};
use crate::cli::{Progress, Site, complain, count, say};

#[derive(Args)]
#[group(id = "sheets")]
#[command(next_help_heading = "Sheets")]
pub struct Flags {
    /// The content type of the rows that name none
    #[arg(long = "type", value_name = "NAME")]
    content_type: Option<String>,
    /// The rows are users. A sheet with a column login and none for a path is taken so anyway
    #[arg(long)]
    users: bool,
    /// Match rows by id before path or login, which then moves a page or renames a user
    #[arg(long)]
    match_by_id: bool,
    /// How to read dates such as 03/04/2025
    #[arg(long, value_name = "ORDER", ignore_case = true)]
    date_order: Option<Order>,
    /// How to read numbers such as 1.234
    #[arg(long, value_name = "MARK", ignore_case = true)]
    decimal: Option<Mark>,
    /// The sheet of a workbook that has several
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Pass over the columns with these headings
    #[arg(long, value_name = "HEADINGS", value_delimiter = ',')]
    ignore: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Order {
    Dmy,
    Mdy,
    Ymd,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mark {
    Point,
    Comma,
}

impl Flags {
    /// The name of one that was given.
    pub fn given(&self) -> Option<&'static str> {
        let all = [
            ("--type", self.content_type.is_some()),
            ("--users", self.users),
            ("--match-by-id", self.match_by_id),
            ("--date-order", self.date_order.is_some()),
            ("--decimal", self.decimal.is_some()),
            ("--sheet", self.sheet.is_some()),
            ("--ignore", !self.ignore.is_empty()),
        ];
        all.into_iter().find_map(|(flag, is_given)| is_given.then_some(flag))
    }

    fn options(self, common: &Common) -> ImportOptions {
        ImportOptions {
            into: common.into.clone(),
            draft: common.draft,
            users: self.users,
            content_type: self.content_type,
            match_by_id: self.match_by_id,
            date_order: self.date_order.map(|order| match order {
                Order::Dmy => DateOrder::Dmy,
                Order::Mdy => DateOrder::Mdy,
                Order::Ymd => DateOrder::Ymd,
            }),
            decimal_mark: self.decimal.map(|mark| match mark {
                Mark::Point => DecimalMark::Point,
                Mark::Comma => DecimalMark::Comma,
            }),
            ignore: self.ignore,
        }
    }
}

pub(super) async fn run(site: Site, common: Common, flags: Flags) -> Result<()> {
    let (started, file) = (Instant::now(), common.source.display());
    let refuse = |faults: &[Fault]| {
        faults.iter().for_each(|fault| complain(format_args!("{file}: {fault}")));
        Error::internal(format!("nothing was imported, because of {}", count(faults.len(), "fault")))
    };
    let reading = ReadOptions { encoding: common.encoding, sheet: flags.sheet.clone(), ..ReadOptions::default() };
    let sheet = Sheet::open(&common.source, reading).map_err(|fault| refuse(&[fault]))?;

    let (transaction, options) = (Transaction::begin(site, &common).await?, flags.options(&common));
    let storing = Progress::new("Storing", "rows");
    let stored = sheet::import(&transaction.ctx, &sheet, &options, &|done, total| storing.show(done, total)).await;
    drop(storing);
    let summary = stored.map_err(|failure| match failure {
        Failure::Faults(faults) => refuse(&faults),
        Failure::Service(error) => error,
    })?;
    let imported = transaction.finish().await?;

    let Summary { are_users, created, updated, unchanged, skipped, drafts, warnings } = summary;
    warnings.iter().for_each(|warning| complain(format_args!("warning: {file}: {warning}")));
    let (rows, seconds) = (created + updated + unchanged, started.elapsed().as_secs_f32());
    let (what, drafts) = match are_users {
        true => (count(rows, "user"), String::new()),
        false => (format!("{} into {}", count(rows, "page"), options.into), count(drafts, "draft") + ", "),
    };
    say(format_args!(
        "{imported} {what} in {seconds:.1} s: {created} created, {updated} updated, {unchanged} unchanged."
    ));
    say(format_args!("{drafts}{} skipped, {}.", count(skipped, "row"), count(warnings.len(), "warning")));
    Ok(())
}
