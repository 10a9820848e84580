use std::panic::{catch_unwind, AssertUnwindSafe};
use std::time::Duration;

use gfql::arrow_array::cast::AsArray;
use gfql::classifier::GraphClass::*;
use gfql::classifier::*;
use gfql::{CancelToken, ErrorKind, Graph, Options};

fn gram(patterns: gfql::Result<Vec<Pattern>>) -> String {
    to_gram(&patterns.unwrap()).unwrap().trim().replace('\n', " ")
}

#[test]
fn shapes() {
    let text = "(a) (a)-->(b) @x(1) (a) (a)-->()<--(c) [s | (h)-->(a), (h)-->(b), (h)-->(c)]";
    let classes = [GNode, GRelationship, GAnnotation, GWalk, GOther(())];
    assert_eq!(classify(text).unwrap(), classes);
    assert_eq!(classify(&parse_gram(text).unwrap()).unwrap(), classes);
    assert_eq!(classify_by_shape(&Pattern::new("r", ["a", "b"].map(Pattern::point))).unwrap(), GRelationship);
    assert_eq!(classify("(a)\n(b").unwrap_err().position().unwrap().line, 2);
}

#[test]
fn every_kind_of_property_crosses_both_ways() {
    let text =
        "(a:A {b: true, f: 0.1, i: -1, l: [1, \"x\"], m: {type: \"range\"}, r: 1..., s: word, t: url`x`, u: 2cm})";
    assert_eq!(gram(parse_gram(text)), text);

    let mut node = Pattern::point("a");
    let odd = Property::List(vec![Property::Null, Property::Decimal(f64::NEG_INFINITY), Property::Decimal(1e300)]);
    node.value.properties.insert("odd".into(), odd);
    let graph = PatternGraph::from_patterns(&canonical_classifier(), &node).unwrap();
    assert_eq!(graph.get(Collection::Nodes, "a").unwrap(), Some(node));
    assert_eq!(graph.get(Collection::Nodes, "b").unwrap(), None);
}

#[test]
fn depth_is_limited() {
    let nested = |depth| (0..depth).fold(Pattern::point("a"), |inner, _| Pattern::new("n", [inner]));
    assert_eq!(parse_gram(&to_gram(&nested(200)).unwrap()).unwrap(), [nested(200)]);
    assert_eq!(classify(&nested(1000)).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn policies() {
    let merge = Rule::Merge(ElementStrategy::Append, LabelStrategy::Intersect, PropertyStrategy::Deep);
    for (policy, nodes, conflicts) in [
        (Policy::default(), "(a:Y:Z)", ""),
        (Policy { references: false, ..Policy::default() }, "(a)", ""),
        (Rule::FirstWriteWins.into(), "(a:X:Y)", ""),
        (Rule::Strict.into(), "(a:X:Y)", "(a:Y:Z)"),
        (merge.into(), "(a:Y)", ""),
    ] {
        let graph =
            PatternGraph::from_patterns_with_policy(&canonical_classifier(), policy, "(a:X:Y) (a:Y:Z) (a)").unwrap();
        assert_eq!([gram(graph.nodes()), gram(graph.conflicts())], [nodes, conflicts], "{policy:?}");
    }
}

#[derive(Debug, PartialEq)]
enum Domain {
    Group(usize),
}

#[test]
fn closures_keep_their_tags() {
    let calls = std::cell::Cell::new(0);
    let groups = GraphClassifier::new(|pattern, shape| {
        calls.set(calls.get() + 1);
        assert_eq!(classify_by_shape(pattern).unwrap(), shape);
        shape.map_other(|()| Domain::Group(pattern.elements.len()))
    });
    let mut graph = PatternGraph::from_patterns(&groups, "(a)-->(b) [g | a, b, c]").unwrap();
    graph.merge(&groups, "[h | a, b, c, d]").unwrap();
    assert_eq!(calls.get(), 5);
    let tags: Vec<_> = graph.other().unwrap().into_iter().map(|(tag, _)| tag).collect();
    assert_eq!(tags, [&Domain::Group(3), &Domain::Group(4)]);
    assert_eq!(graph.table(Collection::Other).unwrap().batches()[0]["tag"].as_string::<i32>().value(1), "Group(4)");

    let mut graph =
        PatternGraph::from_patterns(&from_test_node(|pattern| pattern.value.has_label("N")), "(a:N) (b)").unwrap();
    graph.merge(&canonical_classifier(), "[g | a, b, c]").unwrap();
    assert_eq!((graph.count(Collection::Nodes).unwrap(), graph.other().unwrap().len()), (1, 2));
}

#[test]
fn a_panic_resumes_on_our_side_and_merges_nothing() {
    let picky =
        GraphClassifier::new(|pattern, shape| if pattern.value.identity == "c" { panic!("not c") } else { shape });
    let mut graph = PatternGraph::from_patterns(&picky, "(a)").unwrap();
    let panic = catch_unwind(AssertUnwindSafe(|| graph.merge(&picky, "(b) (c)"))).unwrap_err();
    assert_eq!(panic.downcast_ref(), Some(&"not c"));
    graph.merge(&picky, "(d)").unwrap();
    assert_eq!(gram(graph.nodes()), "(a) (d)");
}

#[test]
fn gram_in_walks_out() {
    let path = "(a:P {n: 1})-[r:T]->(b)<-[s]-(c)";
    let result =
        Graph::from_gram(path).unwrap().query("[n({'n': 1}), e_forward(), n(), e_reverse(), n({'id': 'c'})]").unwrap();
    assert_eq!(gram(result.walks(None)), path);
    assert!(result.walks(Some(0)).unwrap().is_empty());

    let graph = PatternGraph::from_patterns(&canonical_classifier(), &format!("{{v: 1, v: 2}} @@n {path}")).unwrap();
    assert_eq!(graph.header().unwrap()["v"], Property::Integer(2));
    assert_eq!(graph.warnings().unwrap()[0].reason, "repeated-key");
    assert_eq!([gram(graph.walks()), gram(graph.annotations())], [path.into(), format!("@@n {path}")]);
    assert_eq!(graph.relationships().unwrap().len(), 2);
}

#[test]
fn a_merge_that_is_stopped_adds_nothing() {
    let (classifier, token) = (canonical_classifier(), CancelToken::new().unwrap());
    let mut graph = PatternGraph::from_patterns(&classifier, "(a)").unwrap();
    token.cancel();
    let stopping = [
        (Options::new().cancel(&token), ErrorKind::Cancelled),
        (Options::new().timeout(Duration::ZERO), ErrorKind::Timeout),
        (Options::new().memory_limit(1), ErrorKind::Limit),
    ];
    for (options, kind) in stopping {
        assert_eq!(graph.merge_with_options(&classifier, Policy::default(), "(b)", &options).unwrap_err().kind(), kind);
    }
    assert_eq!(gram(graph.nodes()), "(a)");
}
