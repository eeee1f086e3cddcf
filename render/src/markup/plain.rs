//! Plain text to HTML, and HTML to plain text.

use html5gum::{DefaultEmitter, Token, Tokenizer};

/// Elements whose content a reader does not see.
const UNSEEN: [&str; 8] = ["iframe", "noembed", "noframes", "noscript", "script", "style", "template", "title"];

#[rustfmt::skip]
pub const BLOCKS: [&str; 36] = [
    "address", "article", "aside", "blockquote", "caption", "center", "dd", "details", "div", "dl", "dt", "fieldset",
    "figcaption", "figure", "footer", "form", "h1", "h2", "h3", "h4", "h5", "h6", "header", "hr", "li", "main", "nav",
    "ol", "option", "p", "pre", "section", "summary", "table", "tr", "ul",
];

/// Blank lines part paragraphs, and other line ends become `<br>`.
pub fn text_to_html(text: &str) -> String {
    let escaped = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    let escaped = escaped.replace("\r\n", "\n");
    let lines: Vec<&str> = escaped.split(['\n', '\r']).collect();
    let paragraphs = lines.split(|line| line.trim().is_empty()).filter(|lines| !lines.is_empty());
    paragraphs.map(|lines| format!("<p>{}</p>", lines.join("<br>\n"))).collect::<Vec<_>>().join("\n")
}

/// The text that a reader sees, with a line for each block. White space is collapsed except in `<pre>`.
pub fn html_to_text(html: &str) -> String {
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let mut writer = Writer::default();
    for Ok(token) in Tokenizer::new_with_emitter(html, emitter) {
        match token {
            Token::StartTag(tag) => writer.tag(&String::from_utf8_lossy(&tag.name), true),
            Token::EndTag(tag) => writer.tag(&String::from_utf8_lossy(&tag.name), false),
            Token::String(text) => writer.write(&String::from_utf8_lossy(&text)),
            Token::Comment(_) | Token::Doctype(_) | Token::Error(_) => {}
        }
    }
    writer.text.trim().to_owned()
}

#[derive(Default)]
struct Writer {
    text: String,
    /// White space has been met, and is written if more text follows on the line.
    space_due: bool,
    open_unseen: usize,
    open_pre: usize,
}

impl Writer {
    fn tag(&mut self, name: &str, opens: bool) {
        let count = |open: usize| if opens { open + 1 } else { open.saturating_sub(1) };
        if UNSEEN.contains(&name) {
            self.open_unseen = count(self.open_unseen);
        }
        if self.open_unseen > 0 {
            return;
        }
        if name == "pre" {
            self.open_pre = count(self.open_pre);
        }
        if name == "br" || (BLOCKS.contains(&name) && !self.at_line_start()) {
            self.text.push('\n');
        }
        self.space_due |= matches!(name, "td" | "th");
    }

    fn write(&mut self, text: &str) {
        if self.open_unseen > 0 {
            return;
        }
        for c in text.chars().filter(|c| *c != '\0') {
            if c.is_ascii_whitespace() && self.open_pre == 0 {
                self.space_due = true;
                continue;
            }
            if std::mem::take(&mut self.space_due) && !self.at_line_start() {
                self.text.push(' ');
            }
            self.text.push(c);
        }
    }

    fn at_line_start(&self) -> bool {
        self.text.is_empty() || self.text.ends_with('\n')
    }
}
