//! Keeps the blocks that tags gave out of the paragraph that their placeholders were put in.

use crate::{
    fragment::{Fragment, Kind, Piece},
    markup::BLOCKS,
};

const OTHER_BLOCKS: [&str; 12] =
    ["body", "head", "html", "link", "meta", "script", "style", "tbody", "td", "th", "thead", "title"];
const VOID: [&str; 3] = ["hr", "link", "meta"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Inline,
    Opens,
    Closes,
    Block,
}

fn role(piece: &Piece<'_>) -> Role {
    let is_html = !matches!(piece.kind, Kind::Source | Kind::Value);
    let Some(tag) = piece.text.trim_start().strip_prefix('<').filter(|_| is_html) else { return Role::Inline };
    let name = tag.trim_start_matches('/').split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or_default();
    let is_among = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
    if tag.starts_with('!') || is_among(&VOID) {
        Role::Block
    } else if !is_among(&BLOCKS) && !is_among(&OTHER_BLOCKS) {
        Role::Inline
    } else if tag.starts_with('/') {
        Role::Closes
    } else if tag.contains('<') {
        Role::Block
    } else {
        Role::Opens
    }
}

pub fn push_all(pieces: &[Piece<'_>], out: &mut Fragment) {
    pieces.iter().for_each(|piece| out.push_piece(*piece));
}

/// Puts `<p>` around each run of the pieces that lies outside the blocks among them.
pub fn push_paragraph(pieces: &[Piece<'_>], out: &mut Fragment) {
    let roles: Vec<_> = pieces.iter().map(role).collect();
    if roles.iter().all(|role| *role == Role::Inline) {
        return wrap(pieces, out);
    }
    let mut block_ends: Vec<_> = (0..pieces.len()).collect();
    let mut open = Vec::new();
    for (index, role) in roles.iter().enumerate() {
        match role {
            Role::Opens => open.push(index),
            Role::Closes => open.pop().into_iter().for_each(|start| block_ends[start] = index),
            Role::Inline | Role::Block => {}
        }
    }
    let mut next = 0;
    while next < pieces.len() {
        let run = &pieces[next..next + roles[next..].iter().take_while(|role| **role == Role::Inline).count()];
        let is_blank = |piece: &Piece<'_>| piece.kind == Kind::Source && matches!(piece.text.trim(), "" | "<br>");
        if run.is_empty() {
            push_all(&pieces[next..=block_ends[next]], out);
            next = block_ends[next] + 1;
        } else if !run.iter().all(is_blank) {
            wrap(run, out);
        }
        next += run.len();
    }
}

fn wrap(pieces: &[Piece<'_>], out: &mut Fragment) {
    out.push(Kind::Source, "<p>");
    push_all(pieces, out);
    out.push(Kind::Source, "</p>");
}
