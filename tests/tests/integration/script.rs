//! Scripts: how they are loaded, what they can do, and what they cannot.

use std::{fs, path::Path};

use deckle::{Builder, Plugin, Resolution};
use deckle_tests::{Answer, TestApp, TestDatabase, each};
use serde_json::{Value, json};

/// An app whose script has each snippet on a line of its own, as a handler of the field `attributes`.
struct Snippets(TestApp);

impl Snippets {
    fn new<'a>(settings: &str, snippets: impl IntoIterator<Item = &'a str>, functions: &str) -> Self {
        let line = |(code, line): (&str, usize)| {
            let chosen = format!(r#"request.header("line") == "{line}""#);
            format!("field(\"Page.attributes\", |request, field| if {chosen} {{ {code} }});\n")
        };
        let script: String = snippets.into_iter().zip(1..).map(line).collect();
        let app = TestApp::scripted(settings, &[("test", script + functions)]);
        app.admin().publish("/a", json!({"title": "A", "attributes": {"own": 1}}));
        Self(app)
    }

    fn ask(&self, line: usize, fields: &str) -> Answer {
        self.0.admin().header("line", &line.to_string()).ask(&format!(r#"{{ page(path: "/a") {{ {fields} }} }}"#))
    }

    fn value(&self, line: usize) -> Value {
        let answer = self.ask(line, "attributes");
        assert!(answer.is_ok(), "{}", self.0.latest_failure());
        answer.data()["page"]["attributes"].take()
    }

    /// The place and the cause, which the caller is not shown.
    #[track_caller]
    fn failure(&self, line: usize, fields: &str) -> String {
        let answer = self.ask(line, fields);
        assert_eq!(answer.outcome(), "INTERNAL", "line {line}");
        assert!(!answer.0.to_string().contains("rhai"), "{}", answer.0);
        self.0.latest_failure().replace("the plug-in test failed in Page.attributes: plugins/test.rhai, ", "")
    }
}

#[test]
fn a_handler_can_use_all_of_the_request() {
    let cases = [
        ("", json!({"own": 1})),
        ("answer(())", json!(null)),
        ("[1, 2.5, true, 'c', (), #{ a: \"b\" }]", json!([1, 2.5, true, "c", null, {"a": "b"}])),
        ("|value| [value.own, field.parent.title, request.user().login]", json!([1, "A", "admin"])),
        ("[field.type_name, field.name, field.arguments]", json!(["Page", "attributes", {}])),
        (r#"[request.address(), request.header("none"), request.user().role]"#, json!(["192.0.2.1", null, "ADMIN"])),
        (
            r#"["192.0.2.0/24", "192.0.2.2", ["::/0"], []].map(|it| request.in_network(it))"#,
            json!([true, false, false, false]),
        ),
        ("request.settings()", json!({"list": [1, 0.5, "2030-01-02"], "inner": {"on": true}})),
        (r#"request.set_value("a", [1]); [request.value("a"), request.value("b")]"#, json!([[1], null])),
        (r#"[request.value("a")]"#, json!([null])),
        (
            "let t = request.now(); [t, t.year, t.month, t.day, t.weekday]",
            json!(["2030-01-01T00:00:00Z", 2030, 1, 1, 2]),
        ),
        (r#"let t = (request.now() - 61).at_offset("+02:00"); [t.hour, t.minute, t.second]"#, json!([1, 58, 59])),
        (
            r#"let t = time("2030-01-02"); [t - request.now(), t > request.now(), t.format("%d.%m.")]"#,
            json!([86400, true, "02.01."]),
        ),
        (r#"`${time(field.parent.published_at) + 1}`"#, json!("2030-01-01T00:00:01Z")),
        (r#"escape("<a b='&'>\"")"#, json!("&lt;a b=&#39;&amp;&#39;&gt;&quot;")),
        (r#"parse_json(#{ a: "\x01" }.to_json())"#, json!({"a": "\u{1}"})),
        (r#"let s = "a"; s.pad(4, "xy"); s.pad(9, ""); s.replace('x', "--"); s.split("y")"#, json!(["a--", "--"])),
        ("let a = [1]; a.pad(2, 5); a.map(|x, i| x + i).zip(a, |x, y| x * y)", json!([1, 30])),
        (r#"let r = 0; try { parse_int("x") } catch { r = 1 } r"#, json!(1)),
        // Long enough to start again on a thread, which must not repeat what it has done.
        (r#"request.set_value("n", (request.value("n") ?? 0) + 1); for i in 0..5000 {} request.value("n")"#, json!(1)),
        ("let n = 0; |value| { n += 1; for i in 0..5000 {} n }", json!(1)),
    ];
    let settings = "[plugins.test]\nlist = [1, 0.5, 2030-01-02]\ninner.on = true";
    let snippets = Snippets::new(settings, cases.iter().map(|(code, _)| *code), "");
    for ((code, expected), line) in cases.iter().zip(1..) {
        assert_eq!(snippets.value(line), *expected, "{code}");
    }
}

#[test]
fn a_failure_names_its_line_and_fails_only_its_request() {
    let steps = "the script took too many steps (scripts.steps is 20000)";
    let memory = "the script took too much memory (scripts.memory_bytes is 1000000)";
    let depth = "the calls are nested too deeply (scripts.call_depth is 64)";
    let nested = "a value is nested over 100 deep, or holds itself";
    let cases = [
        ("throw \"Oops\"", "Oops"),
        ("1 / 0", "Division by zero: 1 / 0"),
        ("[request]", "a value of the type Request cannot be given here"),
        ("sleep(1)", "a script cannot sleep"),
        ("timestamp()", "Function not found: timestamp ()"),
        (r##"parse_json("#{a: 1 + 1}")"##, "this is not JSON: expected value at line 1 column 1"),
        ("per_section()", "`on`, `field`, `tag` and `per_section` work only at the top level of a script"),
        (r#"request.in_network("10.0.0.0/33")"#, r#""10.0.0.0/33" is not a network such as 10.0.0.0/8"#),
        (r#"request.now().format("%Q")"#, r#""%Q" is not a format for times"#),
        ("request.now() + 9223372036854775807", "the time is out of range"),
        (r#"refuse("No.", "INTERNAL")"#, r#""INTERNAL" is not a code to refuse with"#),
        ("loop {}", steps),
        ("try { [1].filter(|x| { loop {} }) } catch {} 1", steps),
        ("[2, 1].sort(|a, b| { loop {} })", steps),
        ("let f = |f| f.call(f); f.call(f)", depth),
        ("let f = |f| f.call(f); try { [1].filter(|x| f.call(f)) } catch {} 1", depth),
        (r#"let s = "x"; loop { s += s }"#, memory),
        (r#"try { [1].filter(|x| { let s = "x"; loop { s += s } }) } catch {} 1"#, memory),
        ("let a = big(); let b = big(); let c = big(); let d = big(); 1", memory),
        ("let f = |f| { let s = big(); f.call(f) }; f.call(f)", memory),
        ("let all = []; loop { let s = big(); all.push(|| s) }", memory),
        ("let m = #{}; for i in 0..9 { m[big() + i] = 1 }", memory),
        ("[1, 2, 3, 4, 5].map(|x| big()).len()", memory),
        (r#"let s = big(); s.replace("x", s)"#, memory),
        (r#"let s = ""; s.pad(9223372036854775807, "x")"#, memory),
        ("let a = []; a.pad(9223372036854775807, [1])", memory),
        (r#"big().split("").len()"#, memory),
        ("for i in 0..9 { request.set_value(`${i}`, big()) }", memory),
        ("blob(9999999999)", "a value is over scripts.memory_bytes"),
        ("let a = []; loop { a = [a] }", nested),
        ("let f; f = || f; f", nested),
        (r#"request.store().set("a", big())"#, r#"the value for "a" is over 65536 bytes"#),
        (r#"request.store().get("")"#, r#"the store's key "" must have 1 to 255 characters and no NUL"#),
        ("for i in 0..300 { request.store().set(`${i}`, 1) }", "one request may write at most 256 keys of the store"),
    ];
    let settings = "[scripts]\nsteps = 20000\nmemory_bytes = 1000000";
    let big = r#"fn big() { let s = ""; s.pad(300000, 'x'); s }"#;
    let snippets = Snippets::new(settings, cases.map(|(code, _)| code), big);
    let mut faults = Vec::new();
    for ((code, cause), line) in cases.into_iter().zip(1..) {
        let found = snippets.failure(line, "attributes");
        let in_big = code.contains("big()") && found == format!("line {}: {cause}", cases.len() + 1);
        if found != format!("line {line}: {cause}") && !in_big {
            faults.push(format!("{line}: {code}\n  {found}"));
        }
        assert_eq!(snippets.value(0), json!({"own": 1}));
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn a_failure_inside_a_function_names_the_line_there() {
    let functions = "fn divide() { 1 / 0 }\nfn read(store) { store.get(\"\") }";
    let snippets = Snippets::new("", ["divide()", "read(request.store())"], functions);
    assert_eq!([1, 2].map(|line| snippets.failure(line, "attributes")[..7].to_owned()), ["line 3:", "line 4:"]);
}

#[test]
fn bounds_hold_for_a_requests_scripts_together() {
    let settings = "[scripts]\nrequest_steps = 20000\nmemory_bytes = 1000000";
    let snippets = Snippets::new(settings, ["for i in 0..3000 {}", r#"let s = ""; s.pad(300000, 'x'); s"#], "");
    let many: String = (0..10).map(|alias| format!("a{alias}: attributes ")).collect();
    for (line, cause) in [
        (1, "the request's scripts took too many steps (scripts.request_steps is 20000)"),
        (2, "the script took too much memory (scripts.memory_bytes is 1000000)"),
    ] {
        assert!(snippets.failure(line, &many).ends_with(cause), "{}", snippets.0.latest_failure());
        assert_eq!(snippets.ask(line, "attributes").outcome(), "ok");
    }
}

#[test]
fn time_and_the_stack_end_what_steps_do_not() {
    let endless = "steps = 9000000000000\nrequest_steps = 9000000000000";
    let snippets = Snippets::new(&format!("[scripts]\n{endless}\nmilliseconds = 1000"), ["loop {}"], "");
    let too_long = "line 1: the request's scripts took too long (scripts.milliseconds is 1000)";
    assert_eq!(snippets.failure(1, "attributes"), too_long);

    let snippets = Snippets::new("", ["down()"], "fn down() { down() }");
    assert_eq!(snippets.failure(1, "attributes"), "line 1: the calls are nested too deeply (scripts.call_depth is 64)");
}

#[test]
fn a_waiting_script_leaves_the_worker_free() {
    // The one worker has to answer the second request before the first can end.
    let script = r#"on("init", |request, event| if request.header("wait") != () {
        while request.store().get("go") == () {}
    } else { request.store().set("go", true) });"#;
    let database = TestDatabase::with_scripts("scripts.milliseconds = 60000", &[("wait", script)]);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let answers = runtime.block_on(async {
        let deckle = Builder::new().open(TestApp::settings(&database, &[])).await.unwrap();
        let ask = |header: &str| {
            let client = deckle::Client::new("test".into(), None, vec![(header.into(), "1".into())]);
            deckle.execute("{ __typename }", Value::Null, client)
        };
        let answers = tokio::join!(ask("wait"), ask("go"));
        deckle.close().await;
        answers
    });
    let answered = json!({"data": {"__typename": "Query"}});
    assert_eq!(answers, (answered.clone(), answered));
}

#[test]
fn a_refusal_has_its_code_and_cannot_be_caught() {
    let snippets =
        Snippets::new("", [r#"refuse("Later.", "RATE_LIMITED")"#, r#"try { refuse("No.") } catch {} 1"#], "");
    let refusal = |line| snippets.ask(line, "attributes");
    assert_eq!(
        [1, 2].map(|line| refusal(line).code() + refusal(line).message()),
        ["RATE_LIMITEDLater.", "FORBIDDENNo."]
    );
}

#[test]
fn captured_variables_start_afresh_in_each_call() {
    let script = r#"
        let seen = [];
        let helpers = #{ note: |it| seen.push(it) };
        field("Section.title", |request, field| { let note = helpers.note; note.call(1); note.call(2); `${seen}` });"#;
    let app = TestApp::scripted("", &[("count", script)]);
    for _ in 0..2 {
        assert_eq!(app.anonymous().section_at("/", "a: title b: title"), json!({"a": "[1, 2]", "b": "[1, 2]"}));
    }
}

#[test]
fn a_faulty_script_stops_the_start_with_file_and_line() {
    for (script, expected) in [
        (&b"\nlet a = ;"[..], "line 2: Unexpected ';'"),
        (b"\n\non(\"prepublish\", |r, e| ());", "line 3: there is no hook `prepublish`; did you mean `pre_publish`?"),
        (b"on(\"init\", |request| ());", "line 1: a handler takes two parameters, as in |request, event|"),
        (b"on(\"init\", |r, e|\n reqest.now());", "line 2: Undefined variable: reqest"),
        (b"eval(\"1\");", "line 1: reserved keyword 'eval' is disabled"),
        (b"import \"other\";", "line 1: 'import' is a reserved keyword"),
        (b"loop {}", "line 1: the script took too many steps (scripts.steps is 1000)"),
        (b"\nlet a = \"Gr\xFC\xDFe\";", "line 2: this line is in an unknown encoding; save the file as UTF-8"),
        (&[b'('; 100_000], "line 1: Expression exceeds maximum complexity"),
    ] {
        let database = TestDatabase::with_scripts("scripts.steps = 1000", &[("bad", script)]);
        assert_eq!(database.start_failure(Builder::new()), format!("plugins/bad.rhai, {expected}"));
    }
    let failure = |settings| TestDatabase::with_scripts(settings, &[("office", "")]).start_failure(Builder::new());
    let stray = "the settings have [plugins.ofice], but there is no such plug-in and no ofice.rhai in plugins";
    assert_eq!(failure("[plugins.ofice]"), format!("{stray}; did you mean `office`?"));
    assert!(failure("scripts.folder = 'none'").starts_with("cannot read the scripts in none: "));
}

#[test]
fn scripts_run_in_name_order_after_rust_however_they_were_saved() {
    let script = "// Grüße\nfield(\"Section.title\", |request, field| |title| `ü\n${title}`);\n";
    let windows = format!("\u{FEFF}{}", script.replace('\n', "\r\n"));
    let utf16: Vec<_> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let scripts = [("b", &utf16[..]), ("a-b", windows.as_bytes()), ("a", script.as_bytes()), ("._a", b"\0")];
    let database = TestDatabase::with_scripts("plugins.z.word = 'Z'", &scripts);
    let rust = Plugin::new("z").field("Section.title", async |request, _| {
        Ok(Some(Resolution::wrap(async move |title| Ok(format!("{}{title}", request.settings()["word"]).into()))))
    });
    let app = TestApp::on(database, Builder::new().plugin(rust), &[]);
    assert_eq!(each(&app.admin().field("handlers { plugin }"), "plugin"), json!(["z", "a", "a-b", "b"]));
    app.admin().section("/s", json!({"title": "S"}));
    assert_eq!(app.anonymous().section_at("/s", "title"), json!({"title": r#""Z""ü\nü\nü\nS""#}));
}

#[test]
fn a_tag_gives_text_unless_it_says_html() {
    let script = r#"
        tag("text", |request, tag| `<i>${tag.modifier}|${tag.argument}|${tag.locale}</i>`);
        tag("box", |request, tag| html(`<div onclick="x()">${tag.body}</div>`));
        tag("number", |request, tag| 7);
        tag("nothing", |request, tag| ());"#;
    let app = TestApp::scripted("", &[("tags", script)]);
    let rendered = app.anonymous().field(r#"render(source: "[text.m a][box/][b x][/box][number][nothing]") { html }"#);
    assert_eq!(rendered, json!({"html": "&lt;i&gt;m|a|en&lt;/i&gt;<div><b>x</b></div>7"}));
}

#[test]
fn the_examples_hide_a_field_and_add_a_tag() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/plugins");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2, "each example needs a test");
    let settings = [("scripts.folder", folder.to_str().unwrap()), ("plugins", "office.networks = ['10.0.0.0/8']")];
    let app = TestApp::with(Builder::new(), &settings);
    app.editor("eve", "/", "PUBLISH").publish("/a", json!({}));
    for (address, name) in [("10.1.2.3", "eve"), ("::ffff:10.1.2.3", "eve"), ("192.0.2.1", "n/a")] {
        let page = app.anonymous().at_address(address).page("/a", "author { name }");
        assert_eq!(page, json!({"author": {"name": name}}));
    }
    let rendered = app.anonymous().field(r#"render(source: "[copyright Mill & Sons]") { html }"#);
    assert_eq!(rendered, json!({"html": "<small>© 2030 Mill &amp; Sons</small>"}));
}
