use std::fmt;

use super::calls::Call;
use super::predicates::{Filter, Predicate};
use crate::value::Object;
use crate::{Options, Query, Result, ToQuery, Value};

/// Makes a [`Chain`](crate::builders::Chain) of steps.
#[macro_export]
macro_rules! chain {
    ($($step:expr),* $(,)?) => {
        $crate::builders::Chain::new()$(.then($step))*
    };
}

/// Methods that each set the wire field of their name.
macro_rules! fields {
    ($($doc:literal $name:ident: $type:ty,)*) => {$(
        #[doc = $doc]
        pub fn $name(mut self, value: $type) -> Self {
            self.fields = self.fields.with(stringify!($name), value);
            self
        }
    )*};
}

/// Methods that each add a test to one of a step's filters.
macro_rules! filters {
    ($($doc:literal $name:ident,)*) => {$(
        #[doc = $doc]
        pub fn $name(mut self, column: &str, test: impl Into<Predicate>) -> Self {
            self.$name.add(column, test.into());
            self
        }
    )*};
}

/// A step that matches a node.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Node {
    fields: Object,
    filter: Filter,
}

/// Matches any node.
pub fn n() -> Node {
    Node { fields: Object::typed("Node"), filter: Filter::default() }
}

impl Node {
    filters! {
        "Adds a test on a column." filter,
    }

    fields! {
        "Binds the step, and adds a boolean column of this name to the result." name: &str,
        "Binds the step without adding a column." var: &str,
        "Sets a condition in the pandas dialect." query: &str,
    }
}

impl From<Node> for Value {
    fn from(node: Node) -> Self {
        node.filter.store("filter_dict", node.fields).into()
    }
}

/// A step that matches one edge, or several in a row.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Edge {
    fields: Object,
    filter: Filter,
    source_filter: Filter,
    destination_filter: Filter,
}

fn edge(direction: &str) -> Edge {
    let [filter, source_filter, destination_filter] = Default::default();
    Edge { fields: Object::typed("Edge").with("direction", direction), filter, source_filter, destination_filter }
}

/// Follows edges from source to destination.
pub fn e_forward() -> Edge {
    edge("forward")
}

/// Follows edges from destination to source.
pub fn e_reverse() -> Edge {
    edge("reverse")
}

/// Follows edges either way.
pub fn e_undirected() -> Edge {
    edge("undirected")
}

impl Edge {
    filters! {
        "Adds a test on a column of each edge." filter,
        "Adds a test on the node that each hop leaves." source_filter,
        "Adds a test on the node that each hop reaches." destination_filter,
    }

    fields! {
        "Binds the step, and adds a boolean column of this name to the result." name: &str,
        "Binds the step without adding a column." var: &str,
        "Takes from one to this many edges." hops: u64,
        "Takes at least this many edges." min_hops: u64,
        "Takes at most this many edges." max_hops: u64,
        "Takes any number of edges." to_fixed_point: bool,
        "Leaves the edges of earlier hops out of the result." output_min_hops: u64,
        "Leaves the edges of later hops out of the result." output_max_hops: u64,
        "Names a column for the hop at which each node is first reached." label_node_hops: &str,
        "Names a column for the hop at which each edge is first taken." label_edge_hops: &str,
        "Labels the nodes that the step starts from with hop 0." label_seeds: bool,
        "Sets a condition on each edge, in the pandas dialect." edge_query: &str,
        "Sets a condition on the node that each hop leaves." source_node_query: &str,
        "Sets a condition on the node that each hop reaches." destination_node_query: &str,
    }
}

impl From<Edge> for Value {
    fn from(edge: Edge) -> Self {
        let fields = edge.filter.store("edge_match", edge.fields);
        let fields = edge.source_filter.store("source_node_match", fields);
        edge.destination_filter.store("destination_node_match", fields).into()
    }
}

/// Any step of a chain: a [`Node`], an [`Edge`] or a [`Call`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step(Value);

/// Steps in a row, with conditions between them. See [`chain!`](crate::chain).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Chain {
    steps: Vec<Value>,
    conditions: Vec<Condition>,
    fields: Object,
}

impl Chain {
    /// The empty chain, whose result is its input.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a step.
    pub fn then(mut self, step: impl Into<Step>) -> Self {
        self.steps.push(step.into().0);
        self
    }

    /// Adds a condition that must hold within each match.
    pub fn condition(mut self, condition: Condition) -> Self {
        self.conditions.push(condition);
        self
    }

    fields! {
        "Names the steps `n0`, `e0`, `n1` and so on." track_vars: bool,
    }
}

impl From<Chain> for Value {
    fn from(chain: Chain) -> Self {
        let fields = chain.fields.with("type", "Chain").with("chain", chain.steps);
        if chain.conditions.is_empty() {
            return fields.into();
        }
        fields.with("where", chain.conditions).into()
    }
}

/// A comparison between columns of two steps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition(Value);

impl From<Condition> for Value {
    fn from(condition: Condition) -> Self {
        condition.0
    }
}

/// The operator of a [`Condition`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// `==`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
}

/// Compares two columns, each written `step.column` after the step's `name` or `var`.
pub fn compare(left: &str, comparison: Comparison, right: &str) -> Condition {
    let operator = match comparison {
        Comparison::Eq => "eq",
        Comparison::Ne => "neq",
        Comparison::Lt => "lt",
        Comparison::Le => "le",
        Comparison::Gt => "gt",
        Comparison::Ge => "ge",
    };
    Condition(Value::map([(operator, Value::map([("left", left), ("right", right)]))]))
}

/// Named intermediate graphs. The result is the last, or the one that [`output`](crate::Options::output) names.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Let(Vec<(String, Value)>);

impl Let {
    /// No bindings yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the result of a query on the input graph.
    pub fn bind(mut self, name: &str, query: impl Into<Chain>) -> Self {
        self.0.push((name.into(), query.into().into()));
        self
    }

    /// Names the result of a query on another binding.
    pub fn bind_on(mut self, name: &str, binding: &str, query: impl Into<Chain>) -> Self {
        let step = Object::typed("Ref").with("ref", binding).with("chain", query.into());
        self.0.push((name.into(), step.into()));
        self
    }

    /// Names the result of an inner `Let`, whose own names stay private.
    pub fn nest(mut self, name: &str, inner: Self) -> Self {
        self.0.push((name.into(), inner.into()));
        self
    }
}

impl From<Let> for Value {
    fn from(bindings: Let) -> Self {
        Object::typed("Let").with("bindings", Self::map(bindings.0)).into()
    }
}

macro_rules! steps {
    ($($step:ty),*) => {$(
        impl From<$step> for Step {
            fn from(step: $step) -> Self {
                Self(step.into())
            }
        }

        impl From<$step> for Chain {
            fn from(step: $step) -> Self {
                Self::new().then(step)
            }
        }
    )*};
}

steps!(Node, Edge, Call);

macro_rules! queries {
    ($($query:ty),*) => {$(
        impl fmt::Display for $query {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                Value::from(self.clone()).fmt(f)
            }
        }

        impl ToQuery for $query {
            fn to_query(&self) -> Result<Query> {
                Query::new(&self.to_string())
            }

            fn to_query_with(&self, options: &Options) -> Result<Query> {
                Query::new_with(&self.to_string(), options)
            }
        }
    )*};
}

queries!(Node, Edge, Call, Chain, Let);
