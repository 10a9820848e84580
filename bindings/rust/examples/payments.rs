//! Follows large payments from one account: `cargo run --example payments`.

use std::error::Error;
use std::sync::Arc;

use gfql::arrow_array::cast::AsArray;
use gfql::arrow_array::{ArrayRef, Int64Array, RecordBatch, StringArray};
use gfql::builders::{e_forward, gt, n};
use gfql::{chain, Graph, PathOptions};

fn main() -> Result<(), Box<dyn Error>> {
    let payments = RecordBatch::try_from_iter([
        ("payer", Arc::new(StringArray::from(vec!["ann", "bob", "bob", "cat"])) as ArrayRef),
        ("payee", Arc::new(StringArray::from(vec!["bob", "cat", "dan", "eve"]))),
        ("amount", Arc::new(Int64Array::from(vec![500, 300, 5, 200]))),
    ])?;
    let graph = Graph::builder().edges(payments, "payer", "payee").build()?;

    let trail = chain![n().filter("id", "ann"), e_forward().filter("amount", gt(100)).to_fixed_point(true), n()];
    for batch in graph.query(trail)?.paths(&PathOptions::new())? {
        for path in batch?["nodes"].as_list::<i32>().iter().flatten() {
            let accounts: Vec<_> = path.as_string::<i32>().iter().flatten().collect();
            println!("{}", accounts.join(" -> "));
        }
    }
    Ok(())
}
