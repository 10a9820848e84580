//! Sorts nested patterns into nodes, relationships, annotations, walks and other, and collects them in a graph.
//!
//! ```
//! use gfql::classifier::{GraphClass, GraphClassifier, PatternGraph};
//!
//! #[derive(Debug, PartialEq)]
//! struct Members(usize);
//!
//! let teams = GraphClassifier::new(|pattern, shape| match pattern.value.has_label("Team") {
//!     true => GraphClass::GOther(Members(pattern.elements.len())),
//!     false => shape.map_other(|()| Members(0)),
//! });
//! let graph = PatternGraph::from_patterns(&teams, "(ann)-[:KNOWS]->(bob) [red:Team | ann, bob]")?;
//! assert_eq!(graph.nodes()?.len(), 2);
//! assert_eq!(graph.other()?[0].0, &Members(2));
//! # Ok::<(), gfql::Error>(())
//! ```

mod class;
mod graph;
mod json;
mod pattern;
mod policy;

pub use class::{canonical_classifier, classify, classify_by_shape, from_test_node, GraphClass, GraphClassifier};
pub use graph::{Collection, PatternGraph};
pub use pattern::{parse_gram, to_gram, Pattern, Patterns, Property, Record, Subject};
pub use policy::{ElementStrategy, LabelStrategy, Policy, PropertyStrategy, Rule};
