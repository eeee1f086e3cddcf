use super::*;

#[track_caller]
fn assert_over_with(limits: Limits, name: &str, query: &str, variables: Json) {
    let error = refusal_under(limits, query, variables);
    assert_eq!(error.extensions.code, Code::LimitExceeded, "{}", error.message);
    assert!(error.message.contains(&format!("limits.{name} is")), "{}", error.message);
}

#[track_caller]
fn assert_over(name: &str, query: &str) {
    assert_over_with(Limits::default(), name, query, json!({}));
}

/// The request passes with the limit at `amount`, and not with one less.
#[track_caller]
fn assert_measures(name: &str, amount: u64, query: &str, variables: Json) {
    let limits = |amount| serde_json::from_value::<Limits>(json!({name: amount})).unwrap();
    assert_eq!(
        toy::new(limits(amount)).prepare(request(query, variables.clone())).err().map(|it| it[0].message.clone()),
        None
    );
    assert_over_with(limits(amount - 1), name, query, variables);
}

fn nested(open: &str, inside: &str, close: &str, levels: usize) -> String {
    format!("{}{inside}{}", open.repeat(levels), close.repeat(levels))
}

/// Fragments on `Page`, each with `body` in which `NEXT` is the one after it.
fn chain(length: usize, body: &str) -> String {
    let link = |index| format!("fragment F{index} on Page {{ {} }}", body.replace("NEXT", &format!("F{}", index + 1)));
    format!("{{ page {{ ...F0 }} }} {} fragment F{length} on Page {{ id }}", (0..length).map(link).collect::<String>())
}

#[test]
fn each_limit_counts_what_it_says() {
    assert_measures("query_bytes", 10, "{ number }", json!({}));
    assert_measures("nesting", 4, "{ echo(json: [{a: 1}]) }", json!({}));
    assert_measures("nesting", 6, &chain(3, "...NEXT"), json!({}));
    let shallow_first = "{ page { ...F parent { parent { ...F } } } } fragment F on Page { parent { id } }";
    assert_measures("nesting", 6, shallow_first, json!({}));
    assert_measures("variable_nesting", 3, "query($j: JSON) { echo(json: $j) }", json!({"j": [{"a": [1]}]}));
    let twice = "{ a: page { ...F } b: page { ...F } } fragment F on Page { c: id title }";
    assert_measures("fields", 8, twice, json!({}));
    assert_measures("aliases", 4, twice, json!({}));
}

#[test]
fn lists_multiply_the_cost() {
    let paged = "query($n: Int) { page { pages(first: $n) { nodes { id title } } } }";
    assert_measures("cost", 2 + 100 * 3, paged, json!({"n": 100}));
    for variables in [json!({}), json!({"n": null}), json!({"n": -5})] {
        assert_measures("cost", 2 + 20 * 3, paged, variables);
    }
    assert_measures("cost", 2 + 5 * (1 + 5), "{ page { children { children { id } } } }", json!({}));
    assert_measures("cost", 1 + 5 * 2, "{ hits { ... on Page { id title } ... on Section { id } } }", json!({}));
    for (size, levels) in [(100, 3), (i32::MAX, 10)] {
        let pages = nested(&format!("pages(first: {size}) {{ nodes {{"), "id", "} }", levels);
        assert_over("cost", &format!("{{ page {{ {pages} }} }}"));
    }
}

#[test]
fn brackets_in_strings_and_comments_do_not_count() {
    let many = "[{(".repeat(50);
    let query = format!("{{ # {many} \"\n echo(tags: [\"\\\"{many}\\\\\", \"\", \"\"\"\n\" \\\"\"\" {many}\"\"\"]) }}");
    assert_measures("nesting", 3, &query, json!({}));
}

#[test]
fn deep_text_never_reaches_the_parser() {
    let deep = nested("[", "", "]", 100_000);
    for before in ["", "\"\\\\\"", "\"#\"", "# comment\r", "\"\"\"\\\"\"\"\"\"\"", "\"\" "] {
        assert_over("nesting", &format!("{{ echo(json: [{before}{deep}]) }}"));
    }
    assert_over("nesting", &format!("query($v: {}) {{ number }}", nested("[", "Int", "]", 100_000)));
    assert_over("nesting", &nested("{a", "", "}", 100_000));
    assert_bad_request(&format!("{{ echo(json: [\"\"\" \" {deep}]) }}"), "a string is not closed");
}

#[test]
fn fragments_that_multiply_or_chain_are_refused() {
    assert_over("fields", &chain(35, "...NEXT ...NEXT"));
    assert_over("nesting", &chain(5_000, "...NEXT"));
    let long = format!("{{ {} }} fragment F on Query {{ echo(id: \"{}\") }}", "...F ".repeat(2_000), "x".repeat(1_000));
    assert_over("query_bytes", &long);
}

#[test]
fn a_large_variable_cannot_be_copied_without_bound() {
    let query = |copies| format!("query($t: String!) {{ echo(tags: [{}]) }}", "$t ".repeat(copies));
    let variables = json!({"t": "x".repeat(16 << 20)});
    assert!(toy::new(Limits::default()).prepare(request(&query(1), variables.clone())).is_ok());
    assert_over_with(Limits::default(), "cost", &query(1_000), variables);
}

#[test]
fn the_deepest_request_that_settings_allow_fits_a_small_stack() {
    let check = || {
        let limits = Limits { nesting: usize::MAX, variable_nesting: usize::MAX, cost: u64::MAX, ..Limits::default() };
        let toy = toy::new(limits.clone());
        let filter: Json = serde_json::from_str(&nested("{\"and\":", "{}", "}", 63)).unwrap();
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
        for (query, variables) in [
            (format!("{{ page {{ {} }} }}", nested("children {", "id", "}", 62)), json!({})),
            (format!("{{ echo(json: {}) }}", nested("{a:", "1", "}", 62)), json!({})),
            (chain(61, "...NEXT"), json!({})),
            (
                format!("query($f: PageInput!) {{ describe(input: {}) }}", nested("{and:", "{and: [$f]}", "}", 60)),
                json!({"f": filter}),
            ),
        ] {
            let (response, _) = runtime.block_on(run_on(&toy, request(&query, variables)));
            assert_eq!(response["errors"], Json::Null);
        }
        assert_over_with(limits, "nesting", &nested("{a", "", "}", 65), json!({}));
    };
    // Types that are not wrapped in a `Node`, as introspection's are not, have only what the root has reserved.
    std::thread::Builder::new().stack_size(crate::node::LEVEL_STACK_BYTES).spawn(check).unwrap().join().unwrap();
}

#[tokio::test]
async fn realistic_queries_pass() {
    let menu = nested("id title a: id children {", "id title a: id", "}", 6);
    data(&format!("{{ page {{ {menu} }} }}"), json!({})).await;
    let page = "id title parent { id title } children { id title children { id title } }";
    data(&format!("{{ page {{ pages(first: 100) {{ nodes {{ {page} }} }} }} }}"), json!({})).await;
}

/// Asks for all that GraphiQL and graphql-js do with every option on, to their depth of nine wrapping types.
#[tokio::test]
async fn full_introspection_passes_with_room_to_spare() {
    let wrapped = nested("kind name ofType {", "kind name", "}", 9);
    let query = format!(
        "{{ __schema {{ description queryType {{ name kind }} mutationType {{ name kind }} subscriptionType {{ name kind }}
            types {{ ...Whole }}
            directives {{ name description isRepeatable locations args(includeDeprecated: true) {{ ...Input }} }} }} }}
        fragment Whole on __Type {{ kind name description specifiedByURL isOneOf
            fields(includeDeprecated: true) {{ name description isDeprecated deprecationReason
                args(includeDeprecated: true) {{ ...Input }} type {{ ...Wrapped }} }}
            inputFields(includeDeprecated: true) {{ ...Input }} interfaces {{ ...Wrapped }} possibleTypes {{ ...Wrapped }}
            enumValues(includeDeprecated: true) {{ name description isDeprecated deprecationReason }} }}
        fragment Input on __InputValue {{
            name description defaultValue isDeprecated deprecationReason type {{ ...Wrapped }} }}
        fragment Wrapped on __Type {{ {wrapped} }}"
    );
    let Limits { nesting, fields, cost, .. } = Limits::default();
    let tighter = Limits { nesting: nesting / 2, fields: fields / 10, cost: cost / 5, ..Limits::default() };
    let (response, _) = run_on(&toy::new(tighter), request(&query, json!({}))).await;
    assert_eq!(response["errors"], Json::Null);
    assert!(response["data"]["__schema"]["types"].as_array().unwrap().iter().any(|ty| ty["name"] == "PageInput"));
}
