use std::net::IpAddr;

/// What the transport knows about whoever sent a request.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Client {
    pub request_id: String,
    pub address: Option<IpAddr>,
    /// The request's headers, with names in lower case.
    pub headers: Vec<(String, String)>,
    pub(crate) uploads: crate::media::Uploads,
    pub(crate) place_in_batch: usize,
    pub(crate) is_operator: bool,
}

impl Client {
    pub fn new(request_id: String, address: Option<IpAddr>, mut headers: Vec<(String, String)>) -> Self {
        headers.iter_mut().for_each(|(name, _)| name.make_ascii_lowercase());
        Self { request_id, address, headers, ..Self::default() }
    }

    pub(crate) fn has_uploads(&self) -> bool {
        !self.uploads.is_empty()
    }

    /// The first header called `name`, which must be in lower case.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }
}
