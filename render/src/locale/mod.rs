//! What differs from one language to the next.

mod dates;
mod quotes;

pub use dates::{clock_time, long_date, short_date};
pub use quotes::quotation_marks;
