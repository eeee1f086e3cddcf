//! Assets in typed data.

use super::*;

#[test]
fn an_asset_obeys_its_own_pages_access_and_stage_and_its_file_outlasts_a_purge() {
    let app = site(r#"{name: "files", type: ASSET, list: true}"#);
    let (admin, anyone) = (app.admin(), app.anonymous());
    admin.publish("/library", json!({"kind": "LIBRARY"}));
    admin.upload("/library", "live.txt", b"live", true);
    let draft = admin.upload("/library", "draft.txt", b"draft", false);
    admin.publish("/a", item(json!({"files": [draft, "/library/LIVE.txt"]})));
    assert_eq!(read(&anyone, "/a", "files { name }"), json!({"files": [{"name": "live.txt"}]}));
    assert_eq!(anyone.page("/a", "values")["values"], json!({"files": ["/library/live.txt"]}));
    assert_eq!(admin.newest("/a", "values")["values"], json!({"files": ["/library/draft.txt", "/library/live.txt"]}));

    admin.act(r#"deleteAsset(page: "/library", name: "live.txt", publish: true)"#);
    assert_eq!(read(&anyone, "/a", "files { name }"), json!({"files": [{"name": "draft.txt"}]}));
    assert_eq!(app.purge_files(None, false).files, 0);
    admin.act(r#"revertPage(page: "/library", revision: 2)"#);
    admin.act(r#"publishPage(page: "/library")"#);
    assert_eq!(anyone.get(&read(&anyone, "/a", "files { url }")["files"][0]["url"]).body, b"live");
}
