//! Drives the reference implementation for the Go tests in the folder above.
//!
//! With no argument it answers JSON requests, one a line. With a number of relationships it prints
//! the seconds that building their graph takes, and how many nodes and relationships that holds.

use std::collections::HashMap;
use std::error::Error;
use std::time::Instant;

use gram_codec::AstPattern;
use pattern_core::reconcile::{
    ElementMergeStrategy as Elements, LabelMerge, PropertyMerge, ReconciliationPolicy as Policy, SubjectMergeStrategy,
};
use pattern_core::{
    canonical_classifier, classify_by_shape, from_patterns, from_patterns_with_policy, GraphClass, GraphClassifier,
    Pattern, Subject, Symbol,
};
use serde_json::{json, Value};

type Fallible<T> = Result<T, Box<dyn Error>>;

fn main() -> Fallible<()> {
    if let Some(count) = std::env::args().nth(1) {
        time_building(count.parse()?);
        return Ok(());
    }
    for line in std::io::stdin().lines() {
        let request: Value = serde_json::from_str(&line?)?;
        let answer = match request["gram"].as_str() {
            Some(text) => json!(list(gram_codec::parse_gram(text)?.iter())),
            None => build(&request)?,
        };
        println!("{answer}");
    }
    Ok(())
}

/// Reads the Go type `classifier.Policy`.
fn policy(policy: &Value) -> Policy<SubjectMergeStrategy> {
    let choice = |key: &str| policy[key].as_u64();
    let elements = match choice("Elements") {
        Some(0) => Elements::UnionElements,
        Some(1) => Elements::AppendElements,
        _ => Elements::ReplaceElements,
    };
    let strategy = SubjectMergeStrategy {
        label_merge: match choice("Labels") {
            Some(0) => LabelMerge::UnionLabels,
            Some(1) => LabelMerge::IntersectLabels,
            _ => LabelMerge::ReplaceLabels,
        },
        property_merge: match choice("Properties") {
            Some(0) => PropertyMerge::ShallowMerge,
            Some(1) => PropertyMerge::DeepMerge,
            _ => PropertyMerge::ReplaceProperties,
        },
    };
    match choice("Rule") {
        Some(0) => Policy::LastWriteWins,
        Some(1) => Policy::FirstWriteWins,
        Some(2) => Policy::Strict,
        _ => Policy::Merge(elements, strategy),
    }
}

/// The canonical classifier, with the number of elements as its tag.
fn classify(pattern: &Pattern<Subject>) -> GraphClass<usize> {
    classify_by_shape(pattern).map_other(|()| pattern.elements.len())
}

fn build(request: &Value) -> Fallible<Value> {
    let trees: Vec<AstPattern> = serde_json::from_value(request["document"]["patterns"].clone())?;
    let patterns = trees.iter().map(AstPattern::to_pattern);
    let patterns = patterns.collect::<Result<Vec<_>, _>>()?;
    let classes: Vec<_> = patterns.iter().map(|p| format!("{:?}", classify(p))).collect();

    let classifier = GraphClassifier::new(classify);
    let graph = from_patterns_with_policy(&classifier, &policy(&request["policy"]), patterns);
    let tags: HashMap<_, _> = graph.pg_other.iter().map(|(id, (tag, _))| (&id.0, tag)).collect();
    Ok(json!({
        "classes": classes,
        "tags": tags,
        "maps": {
            "nodes": list(graph.pg_nodes.values()),
            "relationships": list(graph.pg_relationships.values()),
            "walks": list(graph.pg_walks.values()),
            "annotations": list(graph.pg_annotations.values()),
            "other": list(graph.pg_other.values().map(|(_, pattern)| pattern)),
            "conflicts": list(graph.pg_conflicts.values().flatten()),
        },
    }))
}

fn list<'a>(patterns: impl Iterator<Item = &'a Pattern<Subject>>) -> Vec<AstPattern> {
    patterns.map(AstPattern::from_pattern).collect()
}

/// Builds the same graph as `relationships` in the Go benchmark.
fn time_building(count: usize) {
    let subject = |identity: String| Subject {
        identity: Symbol(identity),
        labels: Default::default(),
        properties: Default::default(),
    };
    let node = |i: usize| Pattern::point(subject(format!("n{}", i % (count / 4))));
    let patterns: Vec<_> =
        (0..count).map(|i| Pattern::pattern(subject(format!("r{i}")), vec![node(i), node(i * 7919 + i / 5)])).collect();
    let start = Instant::now();
    let graph = from_patterns(&canonical_classifier(), patterns);
    let seconds = start.elapsed().as_secs_f64();
    println!("{seconds} {} {}", graph.pg_nodes.len(), graph.pg_relationships.len());
}
