mod api_token;
mod mutations;
mod object;
mod queries;
mod session;

pub use mutations::Mutations;
pub use object::{Author, User};
pub use queries::Queries;
pub use session::SessionMutations;
