mod content;
mod filter;
mod input;
mod mutations;
mod object;
mod queries;
mod revision;

pub use content::Content;
pub use filter::PageFilter;
pub use input::PageInput;
pub use mutations::Mutations;
pub use object::{Page, PageConnection};
pub use queries::Queries;
