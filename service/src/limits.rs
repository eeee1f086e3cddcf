//! How much a caller may ask of the service.

pub use deckle_render::Bounds as RenderBounds;

#[derive(Clone, Debug)]
pub struct Limits {
    /// The conditions in one filter.
    pub filter_parts: usize,
    /// The values in all its lists.
    pub filter_values: usize,
    pub render: RenderBounds,
    /// For each caller. 0 is no limit.
    pub requests_per_minute: u32,
}

impl Default for Limits {
    fn default() -> Self {
        Self { filter_parts: 200, filter_values: 5000, render: RenderBounds::default(), requests_per_minute: 0 }
    }
}
