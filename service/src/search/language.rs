//! A language's stems and stop words.

use foldhash::HashSet;
use frostem::Stemmer;

use super::words::spelling;

pub struct Language {
    pub code: String,
    stemmer: Option<Stemmer>,
    stop_words: HashSet<&'static str>,
}

/// The language of a locale. Norwegian's two written forms share their stemmer and their list.
pub fn code(locale: &str) -> &str {
    match locale.split('-').next().unwrap_or_default() {
        "nb" | "nn" => "no",
        code => code,
    }
}

impl Language {
    /// One that the libraries do not know is searched word for word.
    pub fn new(code: &str) -> Self {
        // Chinese is indexed as characters, which its list of words does not fit.
        let stop_words = stop_words::lookup(code).filter(|_| code != "zh").unwrap_or_default();
        Self {
            code: code.into(),
            stemmer: Stemmer::try_from_name(code).ok(),
            stop_words: stop_words.iter().copied().collect(),
        }
    }

    pub fn stem(&self, word: &str) -> String {
        match &self.stemmer {
            Some(stemmer) => spelling(&stemmer.stem(word)).into_owned(),
            None => spelling(word).into_owned(),
        }
    }

    pub fn is_stop_word(&self, word: &str) -> bool {
        self.stop_words.contains(word)
    }
}
