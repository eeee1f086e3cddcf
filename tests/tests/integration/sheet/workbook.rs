use calamine::{Data, Reader, Xlsx};
use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook};

use super::*;

#[test]
fn cells_are_read_by_their_types_below_a_title() {
    let (app, mut book) = (shop(), Workbook::new());
    book.add_worksheet().set_name("Notes").unwrap().write(0, 0, "Read me").unwrap();
    let (sheet, american) = (book.add_worksheet(), Format::new().set_num_format("mm/dd/yy"));
    sheet.write(0, 0, "Price list").unwrap();
    sheet.write_row(2, 1, ["Path", " Title ", "Unit price", "Since", "In stock", "SKU"]).unwrap();
    sheet.write(4, 1, "/a").unwrap().write(4, 2, 2025.0).unwrap();
    sheet.write_formula(4, 3, Formula::new("=1+0.234").set_result("1.234")).unwrap();
    sheet.write_datetime_with_format(4, 4, ExcelDateTime::from_ymd(2025, 4, 3).unwrap(), &american).unwrap();
    sheet.write(4, 5, true).unwrap().write(4, 6, 4_006_381_333_931.0).unwrap();
    assert_eq!(import(&app.admin(), book.save_to_buffer().unwrap(), r#"type: "product""#), [1, 0, 0]);
    let values = json!({"price": 1.234, "since": "2025-04-03", "inStock": true, "sku": "4006381333931", "next": null});
    assert_eq!(app.anonymous().page("/a", "title values"), json!({"title": "2025", "values": values}));
}

#[test]
fn several_sheets_need_a_choice_and_damaged_cells_are_faults() {
    let (app, mut book) = (shop(), Workbook::new());
    book.add_worksheet().set_name("Good").unwrap().write_column(0, 0, ["path", "/a"]).unwrap();
    let bad = book.add_worksheet().set_name("Bad").unwrap();
    bad.write_row(0, 0, ["path", "title", "description"]).unwrap().write(1, 0, "/b").unwrap();
    bad.write(1, 1, 1.234_567_890_123_456_7e18).unwrap();
    bad.write_formula(1, 2, Formula::new("=1/0").set_result("#DIV/0!")).unwrap();
    let (admin, file) = (app.admin(), book.save_to_buffer().unwrap());
    assert!(try_import(&admin, &file, "").message().contains(r#"the sheets "Good", "Bad""#));
    assert_eq!(try_import(&admin, &file, r#"sheet: "Bad""#).invalid_fields(), ["rows.2.description", "rows.2.title"]);
    assert_eq!(import(&admin, &file, r#"sheet: "good""#), [1, 0, 0]);
}

#[test]
fn an_export_has_typed_cells_no_formulas_and_all_of_a_long_text() {
    let (app, long) = (shop(), "x".repeat(40_000));
    let data = json!({"price": 4.5, "since": "2025-04-03"});
    app.admin().publish("/a", json!({"title": "=1+1", "type": "Product", "data": data, "contents": body(&long)}));
    let file =
        export(&app.admin(), r#"exportPages(input: {format: XLSX, columns: ["title", "body", "price", "since"]})"#);
    let mut book = Xlsx::new(std::io::Cursor::new(file)).unwrap();
    assert!(book.worksheet_formula("Pages").unwrap().is_empty());
    let cells = book.worksheet_range("Pages").unwrap();
    assert_eq!(cells.headers().unwrap(), ["title", "body", "body (continued)", "price", "since"]);
    let row = cells.rows().nth(1).unwrap();
    assert_eq!((&row[0], &row[3]), (&Data::String("=1+1".into()), &Data::Float(4.5)));
    assert_eq!(format!("{}{}", row[1], row[2]), long);
    assert!(matches!(row[4], Data::DateTime(_)));
}

#[test]
fn the_zero_that_a_library_saves_for_a_formula_is_no_result() {
    let (app, mut book) = (shop(), Workbook::new());
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, ["path", "price"]).unwrap();
    sheet.write(1, 0, "/a").unwrap().write(1, 1, 0.0).unwrap();
    sheet.write(2, 0, "/b").unwrap().write_formula(2, 1, Formula::new("=1+2")).unwrap();
    let answer = try_import(&app.admin(), book.save_to_buffer().unwrap(), r#"type: "Product""#);
    assert_eq!(answer.invalid_fields(), ["rows.3.price"]);
    assert!(faults(&answer)[0].contains("without a result"), "{}", answer.0);
}
