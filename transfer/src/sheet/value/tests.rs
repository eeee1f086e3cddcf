use super::*;

/// What each cell of a column is read as, or `?` if it is ambiguous and `!` if it is refused.
fn column(kind: Kind, cells: &[&str], order: Option<DateOrder>) -> Vec<String> {
    let (mut notation, shape) = (Notation::new(order, None, Interface::CommandLine), Shape::one(kind));
    let cells: Vec<_> = cells.iter().map(|text| Cell::Text((*text).into())).collect();
    cells.iter().for_each(|cell| notation.learn(cell, shape));
    let shown = |cell| match notation.read(cell, shape) {
        Ok(value) => value.unwrap().to_string().replace('"', ""),
        Err(message) => if message.contains("say which") { "?" } else { "!" }.into(),
    };
    cells.iter().map(shown).collect()
}

#[test]
fn one_clear_date_settles_its_column() {
    assert_eq!(column(Kind::Date, &["03/04/2025", "05/05/2025"], None), ["?", "2025-05-05"]);
    assert_eq!(column(Kind::Date, &["03/04/2025", "13.4.2025"], None), ["2025-04-03", "2025-04-13"]);
    assert_eq!(column(Kind::Date, &["3/4/25", "4/13/25"], None), ["2025-03-04", "2025-04-13"]);
    assert_eq!(column(Kind::Date, &["03/04/2025", "13/04/2025", "04/13/2025"], None)[0], "?");
    assert_eq!(column(Kind::Date, &["25/04/03"], None), ["?"]);
    assert_eq!(column(Kind::Date, &["25/04/03"], Some(DateOrder::Ymd)), ["2025-04-03"]);
    assert_eq!(column(Kind::Date, &["03/04/2025", "13/04/2025"], Some(DateOrder::Mdy)), ["2025-03-04", "!"]);
}

#[test]
fn dates_have_many_spellings() {
    let spellings =
        ["2025/4/3", "20250403", "3 April 2025", "April 3rd, 2025", "3-Apr-25", "2025年4月3日", "2025-04-03 00:00:00"];
    assert_eq!(column(Kind::Date, &spellings, None), ["2025-04-03"; 7]);
    assert_eq!(column(Kind::Date, &["31/02/2025", "45750", "2025-04-03 09:30", "13/13/2025"], None), ["!"; 4]);
    let times = ["4/13/2025 2:30\u{202F}PM", "2025-04-13T16:30:00+02:00"];
    assert_eq!(column(Kind::Time, &times, None), ["2025-04-13T14:30:00Z"; 2]);
}

#[test]
fn one_clear_number_settles_its_column() {
    assert_eq!(column(Kind::Float, &["1.234", "7"], None), ["?", "7.0"]);
    assert_eq!(column(Kind::Float, &["1.234", "0,5", "1\u{A0}000,25"], None), ["1234.0", "0.5", "1000.25"]);
    assert_eq!(column(Kind::Float, &["1,234", "-1,234.5", "1.5E+03"], None), ["1234.0", "-1234.5", "1500.0"]);
    assert_eq!(column(Kind::Float, &["1,2,3", "NaN", "1e999", "-", "4 5"], None), ["!"; 5]);
    assert_eq!(column(Kind::Int, &["12.0", "12.5", "3000000000"], None), ["12", "!", "!"]);
}

#[test]
fn a_written_number_is_read_back_alone() {
    for number in [1.234, -12.345, 0.125, 1234.567, 1.234e300, 5e-324, 0.1 + 0.2, 1e21, 0.0] {
        assert_eq!(number::parse(&unambiguous(number), None), Ok(number));
    }
}
