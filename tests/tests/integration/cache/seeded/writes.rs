//! The writes, in short stories. Most end by undoing what they hid, so that there is always something to read.
//!
//! A story keeps one cast: the page `<id>`, now at `<page>` and first at `<page was>`; the same for a section; the path
//! of an `<other>` page; a `<fresh>` name; and `<new>`, that name in the section. `<made>` is the last id of an `it`.

use Act::{Apply, Mutate, PassTime, Upload};

#[derive(Clone, Copy)]
pub enum Act {
    Mutate(&'static str),
    Upload,
    Apply,
    /// Up to `<soon>`.
    PassTime,
}

/// Each write with the name of its kind.
pub type Story = &'static [(&'static str, Act)];

const DRAFT: Act = Mutate(r#"savePage(path: "<page>", input: {title: "<word> <number>", tags: ["<word>"]}) { id }"#);
const PUBLISH: Act = Mutate(r#"publishPage(page: "<id>") { id }"#);
const RESTORE: Act = Mutate(r#"restore(item: "<made>") { id }"#);
const PURGE: Act = Mutate(r#"purge(item: "<made>") { id }"#);
const TRASH_NEW: Act = Mutate(r#"it: trashPage(page: "<new>") { id }"#);

#[rustfmt::skip]
pub const STORIES: &[Story] = &[
    &[
        ("create a draft", Mutate(r#"it: savePage(path: "<new>", input: {title: "<word>"}) { id }"#)),
        ("publish a new page", Mutate(r#"publishPage(page: "<made>") { id }"#)),
    ],
    &[
        ("save a draft", DRAFT),
        ("publish", PUBLISH),
        ("revert", Mutate(r#"revertPage(page: "<id>", revision: 1) { id }"#)),
    ],
    &[("edit a body", Mutate(r#"savePage(path: "<page>", publish: true,
        input: {contents: [{name: "body", source: "<word> <number> [link <other>] [content footer]"}]}) { id }"#))],
    &[("edit a title", Mutate(r#"savePage(path: "<page>", input: {title: "<word> <number>"}, publish: true) { id }"#))],
    &[("unpublish", Mutate(r#"unpublishPage(page: "<id>") { id }"#)), ("publish again", PUBLISH)],
    &[
        ("move a page", Mutate(r#"movePage(page: "<id>", to: "/de/<fresh>") { id }"#)),
        ("move a page back", Mutate(r#"movePage(page: "<id>", to: "<page was>") { id }"#)),
    ],
    &[("rename a page", Mutate(r#"movePage(page: "<id>", to: "<page>-<fresh>") { id }"#))],
    &[("turn a page into an index", Mutate(r#"savePage(path: "<page>/<fresh>", input: {}) { id }"#))],
    &[
        ("place a page", Mutate(r#"savePage(path: "<page>", input: {position: <number>, parent: "<other>"}) { id }"#)),
        ("unlist a page", Mutate(r#"savePage(path: "<page>", input: {inMenu: false, searchable: false}) { id }"#)),
        ("date a page", Mutate(r#"savePage(path: "<page>",
            input: {publishedAt: "2020-05-05T00:00:00Z", parent: null, inMenu: true, searchable: true}) { id }"#)),
    ],
    &[
        ("close a page", Mutate(r#"savePage(path: "<page>", input: {access: EDITORS}) { id }"#)),
        ("open a page", Mutate(r#"savePage(path: "<page>", input: {access: PUBLIC}) { id }"#)),
    ],
    &[("trash a page", Mutate(r#"it: trashPage(page: "<id>") { id }"#)), ("restore a page", RESTORE)],
    &[
        ("copy a page", Mutate(r#"copyPage(page: "<id>", to: "<new>") { id } publishPage(page: "<new>") { id }"#)),
        ("trash a copy", TRASH_NEW),
        ("purge a page", PURGE),
    ],
    &[
        ("create a section", Mutate(r#"saveSection(path: "<new>", input: {title: "<word>"}) { id }"#)),
        ("give a section its index", Mutate(r#"savePage(path: "<new>",
            input: {title: "<word>"}, publish: true) { id }"#)),
    ],
    &[("retitle a section", Mutate(r#"saveSection(path: "<section>", input: {title: "<word> <number>"}) { id }"#))],
    &[
        ("make a site", Mutate(r#"saveSection(path: "<section>",
            input: {kind: STANDALONE, baseUrl: "https://<fresh>.test"}) { id }"#)),
        ("unmake a site", Mutate(r#"saveSection(path: "<section>", input: {kind: NATIVE, baseUrl: null}) { id }"#)),
    ],
    &[
        ("close a section", Mutate(r#"saveSection(path: "<section>", input: {access: EDITORS}) { id }"#)),
        ("admit members", Mutate(r#"saveSection(path: "<section>", input: {access: MEMBERS}) { id }"#)),
        ("open a section", Mutate(r#"saveSection(path: "<section>", input: {access: PUBLIC}) { id }
            club: saveSection(path: "/club", input: {access: MEMBERS}) { id }"#)),
    ],
    &[
        ("move a section", Mutate(r#"moveSection(section: "<section id>", to: "/<fresh>") { id }"#)),
        ("move a section back", Mutate(r#"moveSection(section: "<section id>", to: "<section was>") { id }"#)),
    ],
    &[
        ("take a section offline", Mutate(r#"takeSectionOffline(section: "<section id>") { id }"#)),
        ("put a section online", Mutate(r#"putSectionOnline(section: "<section id>") { id }"#)),
    ],
    &[("trash a section", Mutate(r#"it: trashSection(section: "<section id>") { id }"#)),
        ("restore a section", RESTORE)],
    &[
        ("copy a section", Mutate(r#"copySection(section: "<section id>", to: "/<fresh>", publish: true) { id }"#)),
        ("trash a copied section", Mutate(r#"it: trashSection(section: "/<fresh>") { id }"#)),
        ("purge a section", PURGE),
    ],
    &[
        ("edit a template", Mutate(r#"savePage(path: "/site", publish: true, input: {contents: [{name: "layout",
            source: "<number> [nav] [nav.breadcrumbs] [content body] [msg Hello]"}]}) { id }"#)),
        ("stop sharing a template", Mutate(r#"savePage(path: "/site", input: {sharing: PRIVATE}) { id }"#)),
        ("share a template", Mutate(r#"savePage(path: "/site", input: {sharing: PUBLIC}) { id }"#)),
    ],
    &[("give a page a template", Mutate(r#"savePage(path: "<page>",
        input: {template: "/plain"}, publish: true) { id }"#))],
    &[
        ("set a section's template", Mutate(r#"setSectionTemplate(section: "<section id>",
            template: "/plain") { id }"#)),
        ("clear a section's template", Mutate(r#"saveSection(path: "<section>", input: {template: null}) { id }"#)),
    ],
    &[("edit a library", Mutate(r#"savePage(path: "/parts", publish: true,
        input: {contents: [{name: "footer", source: "<word> <number>"}]}) { id }"#))],
    &[
        ("add a nearer library", Mutate(r#"savePage(path: "<new>", publish: true,
            input: {kind: LIBRARY, sharing: SEMI_PRIVATE, contents: [{name: "footer", source: "<fresh>"}]}) { id }"#)),
        ("trash a library", TRASH_NEW),
    ],
    &[
        ("add a redirect", Mutate(r#"addRedirect(from: "<new>", page: "<id>") { id }"#)),
        ("remove a redirect", Mutate(r#"removeRedirect(from: "<new>")"#)),
    ],
    &[
        ("save a message", Mutate(r#"saveMessage(locale: "en", text: "Hello", translation: "Hi <number>") { text }"#)),
        ("delete a message", Mutate(r#"deleteMessage(locale: "en", text: "Hello")"#)),
    ],
    &[("rename an author", Mutate(r#"updateUser(user: "<admin>", input: {name: "Admin <number>"}) { id }"#))],
    &[("delete an author", Mutate(r#"deleteUser(user: "<author>") { id }"#))],
    &[
        ("grant a key", Mutate(r#"grantKey(user: "<editor>", section: "/", permission: READ) { id }"#)),
        ("revoke a key", Mutate(r#"revokeKey(user: "<editor>", section: "/") { id }"#)),
    ],
    &[
        ("promote an editor", Mutate(r#"updateUser(user: "<editor>", input: {role: ADMIN}) { id }"#)),
        ("demote an admin", Mutate(r#"updateUser(user: "<editor>", input: {role: EDITOR}) { id }
            grantKey(user: "<editor>", section: "<section id>", permission: WRITE) { id }"#)),
    ],
    &[
        ("add a member", Mutate(r#"createUser(input: {login: "<fresh>", password: "correct horse battery",
            name: "<word>", role: MEMBER, section: "<section id>"}) { id }"#)),
        ("rename a member", Mutate(r#"updateUser(user: "<member>", input: {name: "Anna <number>"}) { id }"#)),
    ],
    &[
        ("create a type", Mutate(r#"saveContentType(name: "Note",
            input: {fields: [{name: "n", type: INT}]}) { name }"#)),
        ("delete a type", Mutate(r#"deleteContentType(name: "Note", force: true) { name }"#)),
    ],
    &[("change a type", Mutate(r#"saveContentType(name: "Item", force: true, input: {fields: [
        {name: "n", type: INT}, {name: "one", type: REFERENCE}, {name: "<fresh>", type: STRING}]}) { name }"#))],
    &[
        ("draft typed data", Mutate(r#"savePage(path: "<page>",
            input: {type: "Item", data: {n: <number>, one: "<other>"}}) { id }"#)),
        ("publish typed data", PUBLISH),
    ],
    &[
        ("upload an asset", Upload),
        ("describe an asset", Mutate(r#"saveAsset(page: "<id>", name: "plan.txt",
            input: {alt: "<word> <number>"}) { id }"#)),
        ("delete an asset", Mutate(r#"deleteAsset(page: "<id>", name: "plan.txt", publish: true) { id }"#)),
    ],
    &[
        ("translate a page", Mutate(r#"savePage(path: "<new>", publish: true,
            input: {title: "<word>", locale: "de", translationOf: "<id>"}) { id }"#)),
        ("unlink a translation", Mutate(r#"savePage(path: "<new>", input: {translationOf: null}) { id }"#)),
    ],
    &[
        ("prepare a release", Mutate(r#"savePage(path: "<page>", input: {title: "<word> <number>"}) { id }
            createRelease(name: "<fresh>") { name }
            a: addToRelease(release: "<fresh>", page: "<id>") { name }
            b: addToRelease(release: "<fresh>", page: "<other>", unpublish: true) { name }"#)),
        ("publish a release", Mutate(r#"publishRelease(release: "<fresh>", force: true) { name }"#)),
        ("roll back a release", Mutate(r#"rollBackRelease(release: "<fresh>", force: true) { name }"#)),
    ],
    &[
        ("set a schedule", Mutate(r#"savePage(path: "<page>", input: {title: "<word> <number>"}) { id }
            publishPage(page: "<id>", at: "<soon>") { id }"#)),
        ("let a schedule act", PassTime),
    ],
    &[("apply a folder", Apply)],
];
