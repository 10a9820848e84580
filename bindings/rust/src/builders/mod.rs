//! Typed builders for queries. They only write wire JSON, in which every name and value stays data;
//! the engine checks it. Each displays as that JSON.
//!
//! ```
//! use gfql::builders::{compare, e_forward, gt, n, Comparison};
//! use gfql::{chain, ToQuery};
//!
//! let query = chain![n().name("a"), e_forward().filter("amount", gt(100)).hops(3), n().name("b")]
//!     .condition(compare("a.age", Comparison::Lt, "b.age"))
//!     .to_query()?;
//! # Ok::<(), gfql::Error>(())
//! ```

mod calls;
mod predicates;
mod steps;

pub use calls::*;
pub use predicates::*;
pub use steps::*;
