//! Each locale's quotation marks.
//!
//! ICU4X does not carry them. The table gives the `delimiters` of Unicode CLDR 48 (© Unicode, Inc., Unicode License
//! v3), for each locale whose marks differ from those of its tag without the last part. `zh-HK`, `zh-MO` and `zh-TW`
//! are added as the usual spellings of `zh-Hant`.

/// The outer pair, then the pair for a quotation within a quotation.
const USUAL: &str = "“”‘’";

#[rustfmt::skip]
const BY_LOCALE: &[(&str, &str)] = &[
    ("«»“”", "ast blo bm br ca cv dyo el es-US eu ewo ie it kab kk lij mg mua nnh pms pt-AO pt-CH pt-CV pt-GQ \
              pt-GW pt-LU pt-MO pt-MZ pt-PT pt-ST pt-TL sc sg ti"),
    ("„“‚‘", "bs-Cyrl cs de dsb et hr hsb is ksh lb luy mk nds sk sl"),
    ("«»‹›", "am az-Arab az-Cyrl fa fr-CH gsw jgo kkj mzn rm sdh wae"),
    ("«»„“", "bas be bua ky os ru sah tyv uk"),
    ("””’’", "fi he lag rn se sn sv yi"),
    ("«»‘’", "dua el-polyton ksf nb nn no rw"),
    ("”“’‘", "ar lld ms-Arab syr ur"),
    ("«»«»", "fr ht hy oc yav"),
    ("„“„“", "bg lt prg sgs"),
    ("“”‘’", "bm-Nkoo ff-Adlm uz-Arab uz-Cyrl"),
    ("‘’“”", "fur ia ti-ER tn"),
    ("「」『』", "ja yue zh-Hant zh-HK zh-MO zh-TW"),
    ("„”«»", "nmg pl ro"),
    ("„”‚’", "agq ff"),
    ("„”»«", "hu szl"),
    ("»«›‹", "kk-Arab ug"),
    ("«»„”", "shi zgh"),
    ("„”‘’", "bs"),
    ("“”«»", "eo"),
    ("«»”“", "fr-CA"),
    ("„“«»", "ka"),
    ("‘’‘’", "nl"),
    ("„”’’", "sr"),
    ("“’“”", "st"),
    ("“”“”", "tk"),
    ("“”’‘", "uz"),
];

pub fn quotation_marks(locale: &str, inner: bool) -> (&'static str, &'static str) {
    let listed =
        |tag: &str| BY_LOCALE.iter().find(|(_, tags)| tags.contains(tag) && tags.split(' ').any(|it| it == tag));
    let mut wider = std::iter::successors(Some(locale), |tag| tag.rsplit_once('-').map(|(wider, _)| wider));
    let marks = wider.find_map(listed).map_or(USUAL, |(marks, _)| marks);
    let mut marks = marks.split_inclusive(|_| true).skip(if inner { 2 } else { 0 });
    (marks.next().unwrap_or_default(), marks.next().unwrap_or_default())
}
