//! Files in S3. `DECKLE_TEST_S3_URL` names a stand-in on loopback that lets anyone make a bucket, such as moto.

use std::{net::TcpListener, time::SystemTime};

use deckle::Builder;
use deckle_service::media::{Bucket, Storage};
use deckle_tests::{TestApp, TestDatabase, picture};
use serde_json::json;

use super::{names, site};

fn settings<'a>(endpoint: &'a str, bucket: &'a str) -> [(&'a str, &'a str); 5] {
    [
        ("s3.endpoint", endpoint),
        ("s3.bucket", bucket),
        ("s3.prefix", "site/one"),
        ("s3.access_key_id", "id"),
        ("s3.secret_access_key", "secret"),
    ]
}

#[test]
fn files_are_stored_served_resized_and_purged_in_a_bucket() {
    let Ok(endpoint) = std::env::var("DECKLE_TEST_S3_URL") else {
        return eprintln!("skipped: DECKLE_TEST_S3_URL is not set");
    };
    let name = format!("deckle-{}", SystemTime::UNIX_EPOCH.elapsed().unwrap().as_nanos());
    let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
    agent.put(format!("{endpoint}/{name}")).send_empty().unwrap();
    let app = site(&settings(&endpoint, &name));
    let admin = app.admin();
    // Large enough to be stored in parts.
    let large: Vec<u8> = (0..11_000_000_u32).map(|n| (n % 251) as u8).collect();
    let (film, image) = (
        admin.upload("/a", "large", &large, true),
        admin.upload("/a", "a.png", &picture(8, 8, image::ImageFormat::Png), true),
    );
    let empty = admin.upload("/a", "empty", b"", true);

    let other = TestApp::on(app.database.clone(), Builder::new(), &settings(&endpoint, &name));
    let reader = other.anonymous();
    let url = reader.asset(&film, "url")["url"].take();
    assert!(reader.get(&url).body == large);
    assert_eq!(reader.clone().header("range", "bytes=10999998-").get(&url).body, large[10_999_998..]);
    assert_eq!(reader.get(&reader.asset(&empty, "url")["url"]).status, 200);
    assert_eq!(reader.get(&reader.asset(&image, "url(width: 3)")["url"]).image().width(), 3);
    assert_eq!(app.stored_files("").len(), 0);

    let (prefix, region) = ("site/one".into(), "us-east-1".into());
    let bucket = Bucket {
        name,
        region,
        endpoint: Some(endpoint),
        prefix,
        access_key_id: "id".into(),
        secret_access_key: "secret".into(),
    };
    let purge = || app.purge_files(Some(Storage::S3(bucket.clone())), false).files;
    assert_eq!(purge(), 0);
    admin.act(&format!("purge(item: {})", admin.act(r#"trashPage(page: "/a")"#)));
    assert_eq!([purge(), purge()], [4, 0]);
}

#[test]
fn with_the_store_down_an_upload_fails_whole_and_the_rest_works() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let endpoint = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || listener.incoming().for_each(drop));
    let app = site(&settings(&endpoint, "down"));
    assert_eq!(app.admin().try_upload("/a", "a.txt", b"one", true).code(), "INTERNAL");
    assert_eq!(names(&app.admin(), "/a"), [json!([]), json!([])]);
    app.admin().publish_all(&["/b"]);
}

#[test]
fn a_bucket_without_credentials_stops_the_start() {
    let (database, runtime) = (TestDatabase::default(), tokio::runtime::Runtime::new().unwrap());
    let whole = settings("http://127.0.0.1:0", "bucket");
    for missing in ["s3.bucket", "s3.access_key_id", "s3.secret_access_key"] {
        let given: Vec<_> = whole.into_iter().filter(|(key, _)| *key != missing).collect();
        let error = runtime.block_on(Builder::new().open(TestApp::settings(&database, &given))).err().unwrap();
        assert_eq!(error.message, format!("{missing}: is needed to keep files in S3"));
    }
}
