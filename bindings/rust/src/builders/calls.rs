use super::steps::Chain;
use crate::value::Object;
use crate::Value;

/// A step that applies a function of the safelist to the graph or the rows so far.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Call {
    function: String,
    params: Object,
}

/// Calls a function, such as `get_degrees`.
pub fn call(function: &str) -> Call {
    Call { function: function.into(), params: Object::default() }
}

impl Call {
    /// Sets one of the function's parameters.
    pub fn param(self, name: &str, value: impl Into<Value>) -> Self {
        Self { params: self.params.with(name, value), ..self }
    }
}

impl From<Call> for Value {
    fn from(call: Call) -> Self {
        Object::typed("Call").with("function", call.function).with("params", call.params).into()
    }
}

/// What [`mark`] marks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// What fills the pattern's last step.
    Last,
    /// Everything of the last step's kind that is on a match.
    All,
}

/// Keeps every row, and adds a boolean column that is true for what the pattern matches.
pub fn mark(pattern: impl Into<Chain>, name: &str, scope: Scope) -> Call {
    let scope = if scope == Scope::All { "all" } else { "last" };
    call("mark").param("gfql", pattern.into()).param("name", name).param("scope", scope)
}

/// Starts a row pipeline on the result's nodes. Its `source` parameter keeps the rows of one named step.
pub fn node_rows() -> Call {
    call("rows").param("table", "nodes")
}

/// Starts a row pipeline on the result's edges.
pub fn edge_rows() -> Call {
    call("rows").param("table", "edges")
}

/// Keeps the rows for which a Cypher expression holds.
pub fn where_rows(expression: &str) -> Call {
    call("where_rows").param("expr", expression)
}

/// Makes a column of each name and Cypher expression.
pub fn select<'a>(items: impl IntoIterator<Item = (&'a str, &'a str)>) -> Call {
    call("select").param("items", Value::list(items.into_iter().map(<[_; 2]>::from)))
}

/// Removes columns.
pub fn drop_cols<'a>(columns: impl IntoIterator<Item = &'a str>) -> Call {
    call("drop_cols").param("cols", Value::list(columns))
}

/// The direction of a sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// Smallest first.
    Ascending,
    /// Largest first.
    Descending,
}

/// Sorts by expressions.
pub fn order_by<'a>(keys: impl IntoIterator<Item = (&'a str, Order)>) -> Call {
    let keys = keys.into_iter().map(|(key, order)| [key, if order == Order::Ascending { "asc" } else { "desc" }]);
    call("order_by").param("keys", Value::list(keys))
}

/// Drops the first rows.
pub fn skip(rows: u64) -> Call {
    call("skip").param("value", rows)
}

/// Keeps the first rows.
pub fn limit(rows: u64) -> Call {
    call("limit").param("value", rows)
}

/// Keeps the first of the rows that are equal.
pub fn distinct() -> Call {
    call("distinct")
}

/// Makes a row for each member of a list, in a column of this name.
pub fn unwind(expression: &str, name: &str) -> Call {
    call("unwind").param("expr", expression).param("as_", name)
}

/// Makes a row for each group. An aggregation is a name, a function and, except for `count`, an expression.
pub fn group_by<'a>(
    keys: impl IntoIterator<Item = &'a str>,
    aggregations: impl IntoIterator<Item = (&'a str, &'a str, Option<&'a str>)>,
) -> Call {
    let aggregations =
        aggregations.into_iter().map(|(name, function, of)| Value::list([name, function].into_iter().chain(of)));
    call("group_by").param("keys", Value::list(keys)).param("aggregations", Value::list(aggregations))
}
