mod files;
mod front_matter;
mod links;
mod paths;

use std::fs;

use tempfile::TempDir;

use super::{Fault, ReadOptions, Site, SourcePage, read};

fn folder(files: &[(&str, impl AsRef<[u8]>)]) -> TempDir {
    let dir = TempDir::new().unwrap();
    for (name, content) in files {
        let file = dir.path().join(name);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, content).unwrap();
    }
    dir
}

fn read_folder(dir: &TempDir) -> Result<Site, Vec<Fault>> {
    read(dir.path(), &ReadOptions::default(), &mut |_, _| {})
}

fn site(files: &[(&str, &str)]) -> Site {
    read_folder(&folder(files)).unwrap()
}

fn page(name: &str, content: &str) -> SourcePage {
    site(&[(name, content)]).pages.remove(0)
}

fn faults(files: &[(&str, &str)]) -> Vec<String> {
    lines(&read_folder(&folder(files)).unwrap_err())
}

fn lines(faults: &[Fault]) -> Vec<String> {
    faults.iter().map(Fault::to_string).collect()
}

fn page_paths(site: &Site) -> Vec<&str> {
    site.pages.iter().map(|page| page.path.as_str()).collect()
}

fn section_paths(site: &Site) -> Vec<&str> {
    site.sections.iter().map(|section| section.path.as_str()).collect()
}
