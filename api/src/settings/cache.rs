#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CacheSettings {
    /// For whole answers. 0 turns that cache off.
    pub response_bytes: u64,
    /// For content as HTML.
    pub rendered_bytes: u64,
    /// How late a visitor may learn of what another server or a command has written.
    pub lag_milliseconds: u64,
    /// How long a CDN may keep a public answer without asking again.
    pub cdn_seconds: u64,
}

impl Default for CacheSettings {
    fn default() -> Self {
        let service = deckle_service::cache::Options::default();
        Self {
            response_bytes: 64 << 20,
            rendered_bytes: service.rendered_bytes,
            lag_milliseconds: service.lag.as_millis() as u64,
            cdn_seconds: 0,
        }
    }
}
