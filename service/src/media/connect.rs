use std::{fs::DirBuilder, sync::Arc, time::Duration};

use object_store::{
    ClientOptions, ObjectStore, RetryConfig, StaticCredentialProvider,
    aws::{AmazonS3Builder, AwsCredential},
    local::LocalFileSystem,
    prefix::PrefixStore,
};

use super::{Bucket, Storage, files::failure};
use crate::Result;

pub fn connect(storage: &Storage) -> Result<Arc<dyn ObjectStore>> {
    let folder = match storage {
        Storage::S3(bucket) => return s3(bucket),
        Storage::Folder(folder) => folder,
    };
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder).map_err(|error| failure(format!("{}: {error}", folder.display())))?;
    Ok(Arc::new(
        LocalFileSystem::new_with_prefix(folder).map_err(failure)?.with_fsync(true).with_automatic_cleanup(true),
    ))
}

/// Must come before an HTTP client is built.
pub fn install_tls() {
    // It fails where a program that embeds Deckle has chosen already.
    #[allow(deprecated, reason = "ring has no post-quantum algorithms, but sqlx brings it, and one library is enough")]
    let _ = rustls::crypto::ring::default_provider().install_default();
}

fn s3(bucket: &Bucket) -> Result<Arc<dyn ObjectStore>> {
    install_tls();
    let client = ClientOptions::new()
        .with_allow_http(bucket.endpoint.as_ref().is_some_and(|endpoint| endpoint.starts_with("http://")))
        .with_connect_timeout(Duration::from_secs(5))
        // A bound on the whole request would cut off a slow download.
        .with_timeout_disabled()
        .with_read_timeout(Duration::from_secs(30));
    // Given no provider, the library would go and ask the machine's metadata service.
    let (key_id, secret_key) = (bucket.access_key_id.clone(), bucket.secret_access_key.clone());
    let credentials = StaticCredentialProvider::new(AwsCredential { key_id, secret_key, token: None });
    let mut builder = AmazonS3Builder::new()
        .with_credentials(Arc::new(credentials))
        .with_bucket_name(&bucket.name)
        .with_region(&bucket.region)
        .with_client_options(client)
        // Other writers wait while a file is stored, so a store that is down must be given up soon.
        .with_retry(RetryConfig { max_retries: 2, retry_timeout: Duration::from_secs(10), ..RetryConfig::default() });
    if let Some(endpoint) = &bucket.endpoint {
        builder = builder.with_endpoint(endpoint);
    }
    Ok(Arc::new(PrefixStore::new(builder.build().map_err(failure)?, bucket.prefix.as_str())))
}
