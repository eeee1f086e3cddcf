//! Embeds the playground: bundled by npm where that works, else as a page that loads GraphiQL from a CDN.
//!
//! `DECKLE_BUILD_PLAYGROUND=cdn` skips npm, and `DECKLE_BUILD_PLAYGROUND=bundle` makes its failure an error.

use std::{
    env,
    error::Error,
    fmt::Write,
    fs,
    hash::{DefaultHasher, Hash, Hasher},
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

const SWITCH: &str = "DECKLE_BUILD_PLAYGROUND";
const SOURCES: &str = "playground/src";
const BUNDLER: [&str; 3] = ["package.json", "package-lock.json", "bundle.js"];

fn main() -> Result {
    println!("cargo::rerun-if-env-changed={SWITCH}");
    println!("cargo::rerun-if-changed={SOURCES}");
    for name in BUNDLER {
        println!("cargo::rerun-if-changed=playground/{name}");
    }

    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
    let site = out.join("playground");
    match env::var(SWITCH).unwrap_or_default().as_str() {
        "cdn" => link_to_cdn(&site)?,
        "bundle" => bundle(&out, &site)?,
        "" => {
            if let Err(error) = bundle(&out, &site) {
                let cause = error.to_string().replace('\n', " ");
                println!("cargo::warning=The playground will load GraphiQL from a CDN, because {cause}");
                link_to_cdn(&site)?;
            }
        }
        _ => return Err(format!("{SWITCH} must be `bundle` or `cdn`").into()),
    }
    Ok(fs::write(out.join("playground.rs"), asset_table(&site)?)?)
}

/// npm works on a copy, since a build must not write to its sources.
fn bundle(out: &Path, site: &Path) -> Result {
    let work = out.join("npm");
    empty(&work)?;
    empty(site)?;
    copy_sources(&work.join("src"))?;
    for name in BUNDLER {
        fs::copy(Path::new("playground").join(name), work.join(name))?;
    }
    let npm = if cfg!(windows) { "npm.cmd" } else { "npm" };
    let install = "ci --omit=dev --ignore-scripts --prefer-offline --no-audit --no-fund --fetch-retries=1";
    let outcome = run(Command::new(npm).args(install.split(' ')).current_dir(&work))
        .and_then(|()| run(Command::new("node").arg("bundle.js").arg(site).current_dir(&work)));
    // The packages are a hundred times the size of the bundle, and npm's cache has them for next time.
    fs::remove_dir_all(&work)?;
    outcome?;
    write_page(site, r#"<link rel="stylesheet" href="playground/bundled.css">"#, "bundled.js")
}

fn run(command: &mut Command) -> Result {
    let program = command.get_program().display().to_string();
    let output = command.stdin(Stdio::null()).output().map_err(|error| format!("{program} cannot be run: {error}"))?;
    if output.status.success() {
        return Ok(());
    }
    let report: String = String::from_utf8_lossy(&output.stderr).trim().chars().take(600).collect();
    Err(format!("{program} failed: {report}").into())
}

/// The browser loads our own modules as they are, and the packages at the versions in the lock file.
fn link_to_cdn(site: &Path) -> Result {
    empty(site)?;
    copy_sources(site)?;
    let lock: serde_json::Value = serde_json::from_slice(&fs::read("playground/package-lock.json")?)?;
    let mut head = fs::read_to_string(site.join("cdn.html"))?;
    fs::remove_file(site.join("cdn.html"))?;
    for (path, package) in lock["packages"].as_object().ok_or("the lock file lists no packages")? {
        if let (Some(name), Some(version)) = (path.strip_prefix("node_modules/"), package["version"].as_str()) {
            head = head.replace(&format!("{{{name}}}"), &format!("{name}@{version}"));
        }
    }
    write_page(site, &head, "cdn.js")
}

fn write_page(site: &Path, head: &str, script: &str) -> Result {
    let page = fs::read_to_string(Path::new(SOURCES).join("index.html"))?;
    let head = format!("{head}\n<script type=\"module\" src=\"playground/{script}\"></script>");
    Ok(fs::write(site.join("index.html"), page.replace("<!-- scripts -->", &head))?)
}

/// The source of a `&[Asset]`.
fn asset_table(site: &Path) -> Result<String> {
    let mut table = String::from("&[\n");
    for file in files(site)? {
        let mut hasher = DefaultHasher::new();
        fs::read(site.join(&file))?.hash(&mut hasher);
        let etag = format!("{:016x}", hasher.finish());
        let (name, gzipped) = file.strip_suffix(".gz").map_or((file.as_str(), false), |name| (name, true));
        let bytes = format!(r#"include_bytes!(concat!(env!("OUT_DIR"), "/playground/", {file:?}))"#);
        writeln!(table, "Asset {{ name: {name:?}, etag: {etag:?}, gzipped: {gzipped}, bytes: {bytes} }},")?;
    }
    Ok(table + "]")
}

fn copy_sources(to: &Path) -> Result {
    fs::create_dir_all(to)?;
    for name in files(Path::new(SOURCES))? {
        // Not `fs::copy`, which would carry over the permissions of read-only sources.
        fs::write(to.join(&name), fs::read(Path::new(SOURCES).join(&name))?)?;
    }
    Ok(())
}

/// In order, so that builds are alike, and without hidden files such as an editor's.
fn files(folder: &Path) -> Result<Vec<String>> {
    let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    let mut names = entries.collect::<Result<Vec<_>>>()?;
    names.retain(|name| !name.starts_with('.'));
    names.sort();
    Ok(names)
}

fn empty(folder: &Path) -> Result {
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    Ok(fs::create_dir_all(folder)?)
}
