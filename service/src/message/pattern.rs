//! Texts with `{name}` placeholders, and the messages that they match.

#[derive(Debug)]
pub(super) struct Pattern {
    start: String,
    /// Each placeholder's name, and the words after it.
    parts: Vec<(String, String)>,
}

impl Pattern {
    /// Braces around anything but a name are words like any other.
    pub fn parse(text: &str) -> Self {
        let mut pieces = text.split('{');
        let mut pattern = Self { start: pieces.next().unwrap_or_default().into(), parts: Vec::new() };
        let is_name = |name: &str| !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        for piece in pieces {
            match piece.split_once('}').filter(|(name, _)| is_name(name)) {
                Some((name, words)) => pattern.parts.push((name.into(), words.into())),
                None => pattern.parts.last_mut().map_or(&mut pattern.start, |(_, words)| words).extend(["{", piece]),
            }
        }
        pattern
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().map(|(name, _)| name.as_str())
    }

    /// How much of it is fixed. Of two patterns that match, the one with more says more.
    pub fn fixed_length(&self) -> usize {
        self.start.len() + self.parts.iter().map(|(_, words)| words.len()).sum::<usize>()
    }

    /// What stands in the message for each placeholder. Each ends where the next words first occur, so that nothing
    /// is read twice.
    pub fn capture<'a>(&'a self, message: &'a str) -> Option<Vec<(&'a str, &'a str)>> {
        let mut rest = message.strip_prefix(self.start.as_str())?;
        let mut values = Vec::new();
        for (index, (name, words)) in self.parts.iter().enumerate() {
            let is_last = index + 1 == self.parts.len();
            let (value, after) =
                if is_last { (rest.strip_suffix(words.as_str())?, "") } else { rest.split_once(words.as_str())? };
            if !fits(name, value) {
                return None;
            }
            values.push((name.as_str(), value));
            rest = after;
        }
        rest.is_empty().then_some(values)
    }

    pub fn fill(&self, values: &[(&str, &str)]) -> String {
        let mut text = self.start.clone();
        for (name, words) in &self.parts {
            let value = values.iter().find(|(known, _)| known == name).map_or("", |(_, value)| value);
            text.extend([value, words.as_str()]);
        }
        text
    }
}

/// Keeps a short pattern from taking words of a longer message for a value, which would translate half of it.
fn fits(name: &str, value: &str) -> bool {
    match name {
        _ if value.is_empty() => false,
        "number" => value.bytes().all(|byte| byte.is_ascii_digit()),
        "path" => value.starts_with('/'),
        _ => true,
    }
}
