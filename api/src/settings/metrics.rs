use ipnet::IpNet;

use super::Secret;

/// Who may read `/metrics`, beside admins.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MetricsSettings {
    /// A bearer token that opens nothing else.
    pub token: Option<Secret>,
    /// The addresses that need no token.
    pub allowed_networks: Vec<IpNet>,
}
