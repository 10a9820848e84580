use std::sync::Arc;
use std::time::Duration;

use gfql::arrow_array::cast::AsArray;
use gfql::arrow_array::types::{Int32Type, Int64Type};
use gfql::arrow_array::*;
use gfql::builders::*;
use gfql::{
    chain, CancelToken, ErrorKind, Graph, Options, PathOptions, Query, Result, Strictness, Table, ToQuery, Value,
};

fn texts(values: &[&str]) -> ArrayRef {
    Arc::new(StringArray::from(values.to_vec()))
}

fn edges() -> RecordBatch {
    let weights = Arc::new(Float64Array::from(vec![1.0, 2.0, 3.0, f64::INFINITY]));
    RecordBatch::try_from_iter([
        ("s", texts(&["a", "a", "b", "c"])),
        ("d", texts(&["b", "c", "d", "d"])),
        ("w", weights),
    ])
    .unwrap()
}

fn diamond() -> Graph {
    let nodes = RecordBatch::try_from_iter([
        ("id", texts(&["a", "b", "c", "d"])),
        ("name", texts(&["Ann", "bob", "\"}] x\0", "7"])),
        ("age", Arc::new(Int64Array::from(vec![Some(30), Some(20), Some(40), None]))),
        ("born", Arc::new(Date32Array::from(vec![0, 1, 30, 364]))),
    ]);
    Graph::builder().nodes(nodes.unwrap(), "id").edges(edges(), "s", "d").build().unwrap()
}

fn column(table: Result<Table>, name: &str) -> String {
    let table = table.unwrap();
    table.batches().iter().flat_map(|batch| batch[name].as_string::<i32>().iter().flatten()).collect()
}

fn ids(query: impl ToQuery) -> String {
    column(diamond().query(query).unwrap().nodes(), "id")
}

#[test]
fn every_form_of_query_runs() {
    let built = chain![n().filter("id", "b"), e_forward(), n()];
    assert_eq!(ids(&built), "bd");
    assert_eq!(ids(built.to_string()), "bd");
    assert_eq!(ids("[n({'id': 'b'}), e_forward(), n()]"), "bd");
    let prepared = Query::new("MATCH (x {id: $id})-->(y) RETURN y.id AS id ORDER BY id").unwrap();
    for (id, want) in [("a", "bc"), ("d", "")] {
        assert_eq!(
            column(diamond().query_with(&prepared, &Options::new().param("id", id)).unwrap().rows(), "id"),
            want
        );
    }
}

#[test]
fn predicates() {
    let cases: Vec<(&str, Predicate, &str)> = vec![
        ("age", ne(30), "bc"),
        ("age", le(30.5), "ab"),
        ("age", between(20, 30), "ab"),
        ("age", is_in([20, 40]), "bc"),
        ("age", is_not_in([20]), "ac"),
        ("age", isnull(), "d"),
        ("age", duplicated(Keep::None), ""),
        ("name", "\"}] x\0".into(), "c"),
        ("name", startswith("a").ignore_case().into(), "a"),
        ("name", contains("^b.b$").into(), "b"),
        ("name", contains_literal("}]").into(), "c"),
        ("name", isdigit(), "d"),
        ("born", is_month_end(), "cd"),
        ("born", gt(Value::date("1970-01-02")), "cd"),
    ];
    for (column, test, want) in cases {
        let step = n().filter(column, test);
        assert_eq!(ids(&step), want, "{step}");
    }
    assert_eq!(ids(n().filter("age", gt(20)).filter("age", lt(40))), "a");
    assert_eq!(ids(e_forward().filter("w", f64::INFINITY)), "cd");
}

#[test]
fn steps_conditions_and_bindings() {
    let from_a = || n().filter("id", "a").var("x");
    assert_eq!(
        ids(chain![from_a(), e_forward().min_hops(2).max_hops(2).destination_filter("id", ne("b")), n()]),
        "acd"
    );
    assert_eq!(ids(chain![from_a(), e_forward(), n().filter("age", lt(var_ref("x.age")))]), "ab");
    let (pairs, older) = (chain![from_a(), e_forward(), n().var("y")], compare("x.age", Comparison::Lt, "y.age"));
    assert_eq!(ids(pairs.clone().condition(older.clone())), "ac");
    assert_eq!(column(diamond().query_with(&pairs, &Options::new().condition(older)).unwrap().nodes(), "id"), "ac");

    let bindings = Let::new().bind("z", pairs).bind_on("a", "z", n().query("age < 35"));
    assert_eq!(ids(&bindings), "ab");
    assert_eq!(column(diamond().query_with(bindings, &Options::new().output("z")).unwrap().nodes(), "id"), "abc");

    let marked = diamond().mark(chain![n().filter("id", "d"), e_reverse(), n()], "near", Scope::Last).unwrap();
    assert_eq!(column(marked.query(n().filter("near", true)).unwrap().nodes(), "id"), "bc");
}

#[test]
fn row_pipelines() {
    let pipeline = chain![
        edge_rows(),
        where_rows("w < 10"),
        group_by(["s"], [("edges", "count", None), ("top", "max", Some("w"))]),
        unwind("[1, 1]", "copy"),
        distinct(),
        order_by([("top", Order::Descending)]),
        select([("id", "s"), ("edges", "edges")]),
        drop_cols(["edges"]),
        skip(0),
        limit(5),
    ];
    assert_eq!(column(diamond().query(pipeline).unwrap().rows(), "id"), "ba");
}

#[test]
fn tables_keep_their_types_and_outlive_everything() {
    let kinds: DictionaryArray<Int32Type> = vec!["x", "y", "x", "x"].into_iter().collect();
    let lists =
        ListArray::from_iter_primitive::<Int64Type, _, _>([Some(vec![Some(1)]), None, Some(vec![]), Some(vec![None])]);
    let whole = RecordBatch::try_from_iter([
        ("id", Arc::new(Int64Array::from(vec![1, 2, 3, (1 << 53) + 1])) as ArrayRef),
        ("kind", Arc::new(kinds)),
        (
            "view",
            Arc::new(StringViewArray::from(vec![Some("long enough to lie in a buffer"), None, Some(""), Some("b")])),
        ),
        ("flag", Arc::new(BooleanArray::from(vec![Some(true), None, Some(false), Some(true)]))),
        ("list", Arc::new(lists)),
        ("time", Arc::new(TimestampSecondArray::from(vec![1, 2, 3, 4]).with_timezone("+05:30"))),
    ])
    .unwrap();
    let input = Table::new(whole.schema(), vec![whole.slice(0, 1), whole.slice(1, 0), whole.slice(1, 3)]).unwrap();
    let graph = Graph::builder().nodes(input, "id").build().unwrap();
    assert_eq!(graph.edges().unwrap_err().reason(), "missing-table");
    let nodes = graph.query(n().filter("id", gt(1))).unwrap().nodes().unwrap();
    drop(graph);
    assert_eq!(nodes.batches(), [whole.slice(1, 3)]);
}

#[test]
fn buffers_are_shared_and_then_released() {
    let batch = edges();
    let values = batch["w"].to_data().buffers()[0].clone();
    let graph = Graph::builder().edges(batch, "s", "d").build().unwrap();
    let exported = graph.edges().unwrap();
    assert_eq!(exported.batches()[0]["w"].to_data().buffers()[0].as_ptr(), values.as_ptr());
    drop(graph);
    assert!(values.strong_count() > 1);
    drop(exported);
    assert_eq!(values.strong_count(), 1);
}

#[test]
fn paths() {
    let result = diamond().query(chain![n().filter("id", "a"), e_forward(), n().var("m"), e_forward(), n()]).unwrap();
    assert_eq!(result.count_paths().unwrap(), 2);
    assert_eq!(column(result.paths_table(&PathOptions::new()), "m.id"), "bc");
    let mut batches = result.paths(&PathOptions::new().columns(["m.name"]).limit(1)).unwrap();
    drop(result);
    assert_eq!(batches.schema().field(2).name(), "m.name");
    assert_eq!(batches.next().unwrap().unwrap().num_rows(), 1);
    assert!(batches.next().is_none());
}

/// The complete graph on 12 nodes, with loops.
fn clique() -> Graph {
    let ends = |end: fn(i64) -> i64| Arc::new(Int64Array::from_iter_values((0..144).map(end))) as ArrayRef;
    let edges = RecordBatch::try_from_iter([("s", ends(|i| i / 12)), ("d", ends(|i| i % 12))]).unwrap();
    Graph::builder().edges(edges, "s", "d").build().unwrap()
}

#[test]
fn limits_and_cancellation_stop_endless_work() {
    let (graph, token) = (clique(), CancelToken::new().unwrap());
    let trails = chain![n(), e_forward().to_fixed_point(true), n()];
    let run = |options: Options| graph.query_with(&trails, &options).unwrap();
    let collect = |options| run(options).paths_table(&PathOptions::new()).unwrap_err().kind();
    assert_eq!(collect(Options::new().memory_limit(8 << 20)), ErrorKind::Limit);
    let expired = Options::new().timeout(Duration::ZERO);
    assert_eq!(graph.query_with(&trails, &expired).unwrap_err().kind(), ErrorKind::Timeout);

    let mut batches = run(Options::new().cancel(&token)).paths(&PathOptions::new()).unwrap();
    assert!(batches.next().unwrap().is_ok());
    let reader = std::thread::spawn(move || (batches.find_map(Result::err).unwrap().kind(), batches.next().is_none()));
    token.cancel();
    assert_eq!(reader.join().unwrap(), (ErrorKind::Cancelled, true));
}

#[test]
fn limits_cover_parsing() {
    let (graph, token) = (clique(), CancelToken::new().unwrap());
    let text = format!("RETURN size([{}1])", "1,".repeat(100_000));
    let small = Options::new().memory_limit(1 << 20);
    assert_eq!(graph.query_with(&text, &small).unwrap_err().kind(), ErrorKind::Limit);
    token.cancel();
    assert_eq!(Query::new_with(&text, &Options::new().cancel(&token)).unwrap_err().kind(), ErrorKind::Cancelled);
    assert!(graph.query_with(&text, &Options::new().timeout(Duration::from_secs(600))).is_ok());
}

#[test]
fn threads_share_a_graph_and_a_query() {
    fn shared<T: Send + Sync + 'static>() {}
    shared::<(Graph, Query, Options, Table, gfql::Error, gfql::classifier::PatternGraph)>();
    let (graph, query) = (diamond(), chain![n().filter("id", "c"), e_undirected(), n()].to_query().unwrap());
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..50).for_each(|_| assert_eq!(column(graph.query(&query).unwrap().nodes(), "id"), "acd")));
        }
    });
}

#[test]
fn errors_and_warnings() {
    let (graph, typo) = (diamond(), "[\n  n({'nme': 'x'})]");
    let error = graph.validate(typo, &Options::new()).unwrap_err();
    assert_eq!((error.kind(), error.code(), error.reason()), (ErrorKind::InvalidQuery, "E301", "column-not-found"));
    assert_eq!(error.position().unwrap().line, 2);
    assert!(error.suggestion().unwrap().contains("name") && error.to_string().contains("line 2"));
    let lenient = graph.query_with(typo, &Options::new().strict(Strictness::Warn)).unwrap();
    assert_eq!(lenient.warnings().unwrap().len(), 1);
    assert!(graph.warnings().unwrap().is_empty());

    assert_eq!(graph.query("[n()]\0").unwrap_err().kind(), ErrorKind::InvalidArgument);
    assert_eq!(graph.rows().unwrap_err().reason(), "missing-table");
    assert_eq!(Graph::builder().edges(edges(), "s", "to").build().unwrap_err().reason(), "column-not-found");
    assert!(Graph::builder().build().is_err());
    let other = graph.nodes().unwrap().schema().clone();
    assert_eq!(Table::new(other, vec![edges()]).unwrap_err().kind(), ErrorKind::InvalidData);
}

#[test]
fn metadata_and_plans() {
    let metadata = diamond().query(call("name").param("name", "diamond")).unwrap().metadata().unwrap();
    assert_eq!((metadata["source"].as_str(), metadata["name"].as_str()), (Some("s"), Some("diamond")));
    let explain = |options| diamond().explain(n().filter("age", 30), &options).unwrap();
    assert!(explain(Options::new().threads(1).device("cpu").optimize(false).track_vars(true)).contains("age"));
    assert_ne!(explain(Options::new()), explain(Options::new().analyze(true)));
}

#[test]
fn pictures() {
    assert!(String::from_utf8(diamond().draw("svg").unwrap()).unwrap().trim_end().ends_with("</svg>"));
    assert!(diamond().draw("bmp").is_err());
}
