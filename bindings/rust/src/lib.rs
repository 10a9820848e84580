//! GFQL, the graph query language for dataframes, over Arrow record batches.
//!
//! ```
//! use std::sync::Arc;
//! use gfql::arrow_array::{ArrayRef, Int64Array, RecordBatch, StringArray};
//! use gfql::builders::{e_forward, gt, n};
//! use gfql::{chain, Graph};
//!
//! let payments = RecordBatch::try_from_iter([
//!     ("src", Arc::new(StringArray::from(vec!["ann", "bob", "bob"])) as ArrayRef),
//!     ("dst", Arc::new(StringArray::from(vec!["bob", "cat", "dan"]))),
//!     ("amount", Arc::new(Int64Array::from(vec![500, 300, 5]))),
//! ])?;
//! let graph = Graph::builder().edges(payments, "src", "dst").build()?;
//!
//! let large = graph.query(chain![n().filter("id", "ann"), e_forward().filter("amount", gt(100)).hops(2), n()])?;
//! assert_eq!(large.edges()?.num_rows(), 2);
//!
//! let payers = graph.query("MATCH (a)-->() RETURN a.id, count(*)")?;
//! assert_eq!(payers.rows()?.num_rows(), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

pub mod builders;
pub mod classifier;
pub mod sys;

mod cancel;
mod error;
mod ffi;
mod graph;
mod options;
mod query;
mod table;
mod value;

pub use cancel::CancelToken;
pub use error::{Error, ErrorKind, Position, Result, Warning};
pub use graph::{Graph, GraphBuilder};
pub use options::{Options, PathOptions, Strictness};
pub use query::{Query, ToQuery};
pub use table::{Batches, Table};
pub use value::Value;
pub use {arrow_array, arrow_schema, serde_json};

/// Returns the release of the library that is linked.
pub fn version() -> &'static str {
    // SAFETY: the text is static.
    unsafe { std::ffi::CStr::from_ptr(sys::gfql_version()) }.to_str().unwrap_or_default()
}

/// Lists the GPUs that [`Options::device`] can name, as the objects that `gfql.h` describes.
pub fn devices() -> Result<Vec<serde_json::Value>> {
    // SAFETY: the function fills the text as `call_for_text` expects.
    let json = unsafe { ffi::call_for_text(|out, error| sys::gfql_devices(out, error)) }?;
    Ok(ffi::parse_json(&json)?.as_array().cloned().unwrap_or_default())
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/rust.md")]
struct Manual;
