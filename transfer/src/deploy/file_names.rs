//! Names that Linux, macOS and Windows all take, and that read back as the same name. The reader decodes the escapes.

use crate::digest;

/// With an extension such as `.contents`, this is within the 255 bytes of most file systems.
const LONGEST: usize = 200;
const DEVICES: [&str; 4] = ["con", "prn", "aux", "nul"];
/// A folder that ends so could be taken for a page's own, or have the name of a file beside it.
const ENDINGS: [&str; 6] = [".assets", ".contents", ".md", ".html", ".txt", ".yaml"];

fn escape(c: char) -> String {
    c.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect()
}

fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_lowercase();
    let numbered = ["com", "lpt"].iter().filter_map(|port| stem.strip_prefix(port));
    DEVICES.contains(&stem.as_str()) || numbered.into_iter().any(|rest| rest.len() == 1 && rest.parse::<u8>().is_ok())
}

/// None for a name that would be too long.
pub fn escaped(name: &str) -> Option<String> {
    let last = name.chars().count().saturating_sub(1);
    let spell = |(index, c): (usize, char)| {
        let is_unsafe = c.is_control()
            || "<>:\"/\\|?*%".contains(c)
            || (index == 0 && ("._~".contains(c) || c.is_whitespace() || is_device(name)))
            || (index == last && (c == '.' || c.is_whitespace()));
        if is_unsafe { escape(c) } else { c.to_string() }
    };
    Some(name.chars().enumerate().map(spell).collect::<String>()).filter(|name| name.len() <= LONGEST)
}

/// For a name that no file can have. What it stands for is then stated inside a file.
pub fn stand_in(name: &str) -> String {
    let start: String = name.chars().filter(|c| c.is_alphanumeric()).take(30).collect();
    format!("{start}-{}", &digest::of_text(name)[..12])
}

/// The name of a page's file or a section's folder, and whether it reads back as `name`.
pub fn of_place(name: &str, is_folder: bool) -> (String, bool) {
    let is_index = !is_folder && name.eq_ignore_ascii_case("_index");
    let Some(mut escaped) = escaped(name).filter(|_| !is_index) else { return (stand_in(name), false) };
    let has_ending = is_folder && ENDINGS.iter().any(|ending| escaped.to_ascii_lowercase().ends_with(ending));
    if let Some(dot) = escaped.rfind('.').filter(|_| has_ending) {
        escaped.replace_range(dot..=dot, &escape('.'));
    }
    (escaped, true)
}

/// A path as front matter takes it, where it is trimmed and where `?`, `#` and `:` have meanings.
pub fn address(path: &str) -> String {
    path.chars().map(|c| if "?#:%".contains(c) || c.is_whitespace() { escape(c) } else { c.to_string() }).collect()
}
