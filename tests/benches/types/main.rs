//! Measures typed lists as a site grows. docs/performance.md has the method.
//!
//! `cargo bench --package deckle-tests --bench types -- [PAGES]…`

use std::time::Instant;

use deckle_tests::bench::Site;
use serde_json::{Value, json};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const MAKERS: u64 = 50;
const WARM_UP: u64 = 20;
const QUERIES: u64 = 200;

const TYPES: &str = r#"mutation {
    maker: saveContentType(name: "Maker", input: {fields: [{name: "since", type: INT}]}) { name }
    product: saveContentType(name: "Product", input: {fields: [
        {name: "price", type: FLOAT, required: true} {name: "stock", type: INT} {name: "batch", type: STRING}
        {name: "colour", type: ENUM, options: ["C0", "C1", "C2", "C3", "C4"]} {name: "maker", type: REFERENCE}
    ]}) { name }
}"#;

const LIST: &str = "query($where: ProductFilter, $order: ProductOrder!) {
    products(where: $where, orderBy: $order, first: 20) { nodes { price colour page { path title } maker { title } } }
}";

/// A number below `end` that looks random, and is the same in every run.
fn pick(seed: u64, salt: u64, end: u64) -> u64 {
    let mut hasher = std::hash::DefaultHasher::new();
    std::hash::Hash::hash(&(seed, salt), &mut hasher);
    std::hash::Hasher::finish(&hasher) % end
}

fn product(n: u64) -> (String, Value) {
    let data = json!({
        "price": pick(n, 0, 100_000) as f64 / 100.0, "stock": pick(n, 1, 100), "batch": format!("B{}", n / 50),
        "colour": format!("C{}", pick(n, 2, 5)), "maker": format!("/makers/{}", pick(n, 3, MAKERS)),
    });
    (
        format!("/products/{}/{n}", n / 1000),
        json!({"title": format!("Product {}", pick(n, 4, 1 << 30)), "type": "Product", "data": data}),
    )
}

/// By name, the order and the filter of query number `n`.
fn workloads(n: u64) -> [(&'static str, &'static str, Value); 5] {
    let colour = json!({"eq": format!("C{}", n % 5)});
    [
        ("a colour and a least stock, by price", "price_ASC", json!({"colour": colour, "stock": {"gte": n % 50}})),
        ("a range of prices, by price", "price_DESC", json!({"price": {"gte": n, "lt": n + 300}})),
        ("one batch of 50, by price", "price_ASC", json!({"batch": {"eq": format!("B{}", n % 10)}})),
        ("a field of the maker, by price", "price_ASC", json!({"maker": {"asMaker": {"since": {"gte": n % 25}}}})),
        ("a colour, by title", "TITLE_ASC", json!({"colour": colour})),
    ]
}

/// The median time of each workload, in milliseconds.
async fn measure(site: &Site) -> [f64; 5] {
    let mut times: [Vec<f64>; 5] = Default::default();
    for n in 0..WARM_UP + QUERIES {
        for ((name, order, filter), times) in workloads(n).into_iter().zip(&mut times) {
            let started = Instant::now();
            let list = site.ask(LIST, json!({"where": filter, "order": order})).await;
            times.extend((n >= WARM_UP).then(|| started.elapsed().as_secs_f64() * 1000.0));
            assert_eq!(list["products"]["nodes"].as_array().unwrap().len(), 20, "{name}");
        }
    }
    times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    })
}

#[tokio::main(worker_threads = 2)]
async fn main() {
    let given = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let mut sizes: Vec<u64> = given.map(|size| size.parse().expect("give numbers of pages, from 500 up")).collect();
    if sizes.is_empty() {
        sizes = vec![10_000, 100_000];
    }
    sizes.sort_unstable();
    let site = Site::new().await;
    site.as_admin(TYPES, Value::Null).await;
    site.publish((0..MAKERS).map(|n| (format!("/makers/{n}"), json!({"type": "Maker", "data": {"since": n}})))).await;
    let (mut loaded, mut columns) = (0, Vec::new());
    for &size in &sizes {
        let started = Instant::now();
        site.publish((loaded..size).map(product)).await;
        println!("{} pages saved in {:.1?}", size - loaded, started.elapsed());
        // As its background worker would within a minute.
        if site.database.url().starts_with("postgres") {
            tokio::task::block_in_place(|| site.database.execute("ANALYZE"));
        }
        loaded = size;
        columns.push(measure(&site).await);
    }
    println!("median ms at {sizes:?} pages | last / first");
    for (row, (name, ..)) in workloads(0).into_iter().enumerate() {
        let times: Vec<_> = columns.iter().map(|column| column[row]).collect();
        println!("{name} | {times:.2?} | {:.2}", times[times.len() - 1] / times[0]);
    }
    site.close().await;
}
