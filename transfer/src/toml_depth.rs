//! Refuses TOML that would overflow the stack. Check all TOML with it before parsing.

use toml_parser::lexer::TokenKind;

use crate::text::line_at;

/// The line, counted from 1, on which `source` first nests deeper than `levels`.
///
/// The parser limits brackets and dotted keys each on their own, and the two multiplied overflow the stack.
pub fn line_deeper_than(levels: usize, source: &str) -> Option<usize> {
    let mut open = Vec::new();
    let mut depth = 0;
    toml_parser::Source::new(source).lex().find_map(|token| {
        match token.kind() {
            TokenKind::Dot => depth += 1,
            TokenKind::LeftCurlyBracket | TokenKind::LeftSquareBracket => {
                depth += 1;
                open.push(depth);
            }
            TokenKind::RightCurlyBracket | TokenKind::RightSquareBracket => drop(open.pop()),
            TokenKind::Comma | TokenKind::Newline => {
                depth = open.last().copied().unwrap_or(0);
            }
            _ => {}
        }
        // The point of a decimal number counts as one more.
        (depth > levels + 1).then(|| line_at(source, token.span().start()))
    })
}
