//! The classic editor stores blank lines and line ends, and WordPress makes paragraphs of them as it shows a post.

use std::sync::LazyLock;

use regex::Regex;

#[rustfmt::skip]
const BLOCKS: [&str; 47] = [
    "address", "article", "aside", "blockquote", "caption", "center", "col", "colgroup", "dd", "details", "div", "dl",
    "dt", "fieldset", "figcaption", "figure", "footer", "form", "h1", "h2", "h3", "h4", "h5", "h6", "header", "hgroup",
    "hr", "legend", "li", "main", "menu", "nav", "ol", "p", "pre", "script", "section", "style", "summary", "table",
    "tbody", "td", "tfoot", "th", "thead", "tr", "ul",
];
/// Blocks that cannot hold a paragraph.
const LEAVES: [&str; 10] = ["dt", "h1", "h2", "h3", "h4", "h5", "h6", "legend", "p", "summary"];
/// Elements in which a line end is no line break.
const VERBATIM: [&str; 12] =
    ["audio", "iframe", "map", "math", "object", "pre", "script", "select", "style", "svg", "textarea", "video"];

static MARKUP: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(?s)<!--.*?(?:-->|$)|<(/?)([a-zA-Z][a-zA-Z0-9-]*)(?:=\s*"[^"]*"|=\s*'[^']*'|[^<>])*>"#)
        .expect("the pattern is valid")
});

pub fn restore(html: &str) -> String {
    let (mut writer, mut done) = (Writer::default(), 0);
    let lower = html.to_ascii_lowercase();
    let mut unclosed = Vec::new();
    while let Some(found) = MARKUP.captures_at(&lower, done) {
        let Some(mut range) = found.get(0).map(|all| all.range()) else { break };
        let part = |index| found.get(index).map_or("", |part| part.as_str());
        let (name, mut opens) = (part(2), Some(part(1).is_empty()).filter(|_| !matches!(part(2), "hr" | "col")));
        if opens == Some(true) && VERBATIM.contains(&name) && !unclosed.contains(&name) {
            let closing = format!("</{name}>");
            match lower[range.end..].find(&closing) {
                Some(length) => (range.end, opens) = (range.end + length + closing.len(), None),
                None => unclosed.push(name),
            }
        }
        writer.text(&html[done..range.start]);
        done = range.end;
        if BLOCKS.contains(&name) {
            writer.block(&html[range], name, opens);
        } else {
            writer.inline(&html[range], name);
        }
    }
    writer.text(&html[done..]);
    writer.end_run();
    writer.html.trim().to_owned()
}

#[derive(Default)]
struct Paragraph {
    html: String,
    /// One of comments or lone tags is not wrapped.
    shows: bool,
}

#[derive(Default)]
struct Writer<'a> {
    html: String,
    open: Vec<&'a str>,
    /// What has been met since the last block's tag.
    run: Vec<Paragraph>,
    /// White space that is written once it is known what follows.
    space: String,
    follows_break: bool,
}

impl<'a> Writer<'a> {
    fn text(&mut self, text: &str) {
        for piece in text.split_inclusive('\n') {
            let words = piece.trim_ascii();
            let (before, rest) = piece.split_at(piece.len() - piece.trim_ascii_start().len());
            self.space.push_str(before);
            if !words.is_empty() {
                self.write(words, true);
                self.space.push_str(&rest[words.len()..]);
            }
        }
    }

    fn inline(&mut self, markup: &str, name: &str) {
        self.write(markup, matches!(name, "img" | "input" | "embed") || VERBATIM.contains(&name));
        self.follows_break = name == "br";
    }

    fn write(&mut self, html: &str, shows: bool) {
        let (space, follows_break) = (std::mem::take(&mut self.space), std::mem::take(&mut self.follows_break));
        let (lines, is_in_leaf) = (space.matches('\n').count(), self.is_in_leaf());
        match self.run.last_mut().filter(|_| lines < 2 || is_in_leaf) {
            Some(last) => {
                let is_break = lines > 0 && last.shows && !follows_break;
                last.html.extend([if is_break { "<br>\n" } else { space.as_str() }, html]);
                last.shows |= shows;
            }
            None => self.run.push(Paragraph { html: html.into(), shows }),
        }
    }

    fn is_in_leaf(&self) -> bool {
        self.open.last().is_some_and(|name| LEAVES.contains(name))
    }

    /// `opens` is none for a whole element.
    fn block(&mut self, markup: &str, name: &'a str, opens: Option<bool>) {
        self.end_run();
        self.html.push_str(markup);
        if opens != Some(false) && self.open.last() == Some(&"p") {
            self.open.pop();
        }
        match opens {
            Some(true) => self.open.push(name),
            Some(false) => {
                // Only so far, or stray end tags would each search all that is open.
                let depth = self.open.iter().rev().take(20).position(|open| *open == name);
                self.open.truncate(self.open.len() - depth.map_or(0, |depth| depth + 1));
            }
            None => {}
        }
    }

    fn end_run(&mut self) {
        let wraps = self.run.len() > 1 || self.open.last().is_none_or(|name| *name == "blockquote");
        for Paragraph { html, shows } in std::mem::take(&mut self.run) {
            if wraps && !self.html.ends_with('\n') {
                self.html.push('\n');
            }
            self.html.extend(if wraps && shows { ["<p>", html.as_str(), "</p>\n"] } else { ["", html.as_str(), ""] });
        }
        if std::mem::take(&mut self.space).contains('\n') && !self.html.ends_with('\n') {
            self.html.push('\n');
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blank_lines_part_paragraphs_and_line_ends_break_lines() {
        for (stored, shown) in [
            ("a\nb <em>c</em>\n \n\nd", "<p>a<br>\nb <em>c</em></p>\n<p>d</p>"),
            ("a<br />\nb", "<p>a<br />\nb</p>"),
            ("a\n<h2>b</h2>\nc", "<p>a</p>\n<h2>b</h2>\n<p>c</p>"),
            ("<ul>\n<li>a</li>\n<li>b\n\nc</li>\n</ul>", "<ul>\n<li>a</li>\n<li>\n<p>b</p>\n<p>c</p>\n</li>\n</ul>"),
            ("<blockquote>a</blockquote>", "<blockquote>\n<p>a</p>\n</blockquote>"),
            ("a\n\n<!--more-->\n\n[gallery]", "<p>a</p>\n<!--more-->\n<p>[gallery]</p>"),
            ("<img\nalt=\"a > b\">", "<p><img\nalt=\"a > b\"></p>"),
            ("1 < 2\n\né", "<p>1 < 2</p>\n<p>é</p>"),
        ] {
            assert_eq!(restore(stored), shown);
        }
    }

    #[test]
    fn what_has_its_markup_is_left_alone() {
        for html in ["", "<p>a</p>\n<p>b</p>", "<PRE>a\n\nb</PRE>", "<script>a\n\n'<p>'</script>", "<div>a</div>"] {
            assert_eq!(restore(html), html);
        }
    }
}
