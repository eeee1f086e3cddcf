use deckle_service::{Context, Result, Role, Window, user};

use super::{
    BATCH_ROWS, ExportOptions, Exported,
    writer::{Heading, Out, Writer},
};
use crate::sheet::user_column::UserColumn;

/// By login. Needs an admin.
pub async fn export_users(ctx: &Context, options: &ExportOptions, out: Out<'_>) -> Result<Exported> {
    let window = |after| Window::forward(Some(BATCH_ROWS), after);
    let mut batch = user::list(ctx, None, None, &window(None)).await?;
    let named = |heading: &str| match UserColumn::named(heading) {
        Some(UserColumn::Password) => Err(" of an export, since passwords cannot be read".into()),
        found => found.ok_or_else(|| UserColumn::nearest(heading)),
    };
    let columns = if options.columns.is_empty() { UserColumn::USUAL.into() } else { options.chosen(named)? };
    let tested: Vec<_> = options.conditions.iter().map(|it| it.column(named)).collect::<Result<_>>()?;
    let headings = columns.iter().map(|column| Heading { text: column.heading(options.labels).into(), width: 1 });
    let (mut writer, mut exported) = (Writer::begin("Users", headings.collect(), options, out)?, Exported::default());
    loop {
        for user in &batch.items {
            let mut is_wanted = true;
            for (condition, column) in options.conditions.iter().zip(&tested) {
                is_wanted &= condition.holds(&column.value(user), column.shape())?;
            }
            if is_wanted && user.role() == Role::Member && user.section.is_none() {
                exported.warnings.push(format!("{} is left out, since their section is in the trash", user.login()));
            } else if is_wanted {
                writer.row(columns.iter().map(|column| (column.value(user), column.shape())).collect())?;
                exported.rows += 1;
            }
        }
        if !batch.has_next {
            return writer.finish().map(|()| exported);
        }
        batch = user::list(ctx, None, None, &window(batch.cursor(batch.items.len() - 1))).await?;
    }
}
