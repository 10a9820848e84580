use std::ptr;
use std::sync::Arc;

use crate::builders::{mark, Chain, Scope};
use crate::ffi::{c_text, call, call_for_text, parse_json, Handle};
use crate::options::encode;
use crate::{sys, Batches, CancelToken, Error, Options, PathOptions, Result, Table, ToQuery, Warning};

/// A node table and an edge table. The result of a query is a graph too.
///
/// It never changes: threads may share it, and clones are cheap. Indexes are built as queries come to
/// need them, so keep the graph.
#[derive(Clone, Debug)]
pub struct Graph {
    pub(crate) handle: Arc<Handle<sys::gfql_graph>>,
    pub(crate) cancel: Option<CancelToken>,
}

/// Gathers the tables of a [`Graph`]. Either may be left out, but not both.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct GraphBuilder {
    edges: Option<Table>,
    nodes: Option<Table>,
    source: Option<String>,
    destination: Option<String>,
    node_id: Option<String>,
    edge_id: Option<String>,
}

impl GraphBuilder {
    /// Sets the edge table, and names the columns of its ends.
    pub fn edges(self, table: impl Into<Table>, source: &str, destination: &str) -> Self {
        Self { edges: Some(table.into()), source: Some(source.into()), destination: Some(destination.into()), ..self }
    }

    /// Sets the node table, and names its id column. Without one, the nodes are the ends of the edges.
    pub fn nodes(self, table: impl Into<Table>, id: &str) -> Self {
        Self { nodes: Some(table.into()), node_id: Some(id.into()), ..self }
    }

    /// Names the id column of the edge table. Without one, paths give row numbers.
    pub fn edge_id(self, column: &str) -> Self {
        Self { edge_id: Some(column.into()), ..self }
    }

    /// Makes the graph, which shares the tables' buffers.
    pub fn build(self) -> Result<Graph> {
        let name = |name: Option<String>| name.map(|name| c_text(name, "a column name")).transpose();
        let names = [name(self.source)?, name(self.destination)?, name(self.node_id)?, name(self.edge_id)?];
        let [source, destination, node, edge] =
            names.each_ref().map(|name| name.as_deref().map_or(ptr::null(), |name| name.as_ptr()));
        let keys = sys::gfql_keys { source, destination, node, edge };

        let mut streams = [self.edges, self.nodes].map(|table| table.map(Table::into_stream));
        let [edges, nodes] = streams.each_mut().map(|stream| stream.as_mut().map_or(ptr::null_mut(), ptr::from_mut));
        // SAFETY: the names and streams outlive the call, which marks the streams released.
        unsafe {
            Graph::new(None, |out, error| {
                sys::gfql_graph_from_streams(edges, nodes, &keys, ptr::null_mut(), out, error)
            })
        }
    }
}

impl Graph {
    /// Starts a graph of Arrow tables.
    pub fn builder() -> GraphBuilder {
        GraphBuilder::default()
    }

    /// Makes a call that gives a graph.
    ///
    /// # Safety
    /// As for [`Handle::new`].
    pub(crate) unsafe fn new(
        cancel: Option<CancelToken>,
        function: impl FnOnce(*mut *mut sys::gfql_graph, *mut sys::gfql_error) -> sys::gfql_status,
    ) -> Result<Self> {
        Ok(Self { handle: Arc::new(Handle::new(sys::gfql_graph_free, function)?), cancel })
    }

    /// Runs a query with the default options.
    pub fn query(&self, query: impl ToQuery) -> Result<Self> {
        self.query_with(query, &Options::new())
    }

    /// Runs a query.
    pub fn query_with(&self, query: impl ToQuery, options: &Options) -> Result<Self> {
        let ((query, params, settings), cancel) = (options.request(query)?, CancelToken::raw(&options.cancel));
        // SAFETY: the handles and texts outlive the call.
        unsafe {
            Self::new(options.cancel.clone(), |out, error| {
                sys::gfql_run(self.handle.raw(), query.0.raw(), params.as_ptr(), settings.as_ptr(), cancel, out, error)
            })
        }
    }

    /// Keeps every row, and adds a boolean column that is true for what the pattern matches.
    pub fn mark(&self, pattern: impl Into<Chain>, name: &str, scope: Scope) -> Result<Self> {
        self.query(mark(pattern, name, scope))
    }

    /// Shows the plan that a query would follow.
    pub fn explain(&self, query: impl ToQuery, options: &Options) -> Result<String> {
        let ((query, params, settings), cancel) = (options.request(query)?, CancelToken::raw(&options.cancel));
        // SAFETY: the handles and texts outlive the call.
        unsafe {
            call_for_text(|out, error| {
                sys::gfql_explain(
                    self.handle.raw(),
                    query.0.raw(),
                    params.as_ptr(),
                    settings.as_ptr(),
                    cancel,
                    out,
                    error,
                )
            })
        }
    }

    /// Checks a query against the names and types of the columns, reading no row.
    pub fn validate(&self, query: impl ToQuery, options: &Options) -> Result<()> {
        let ((query, params, settings), cancel) = (options.request(query)?, CancelToken::raw(&options.cancel));
        // SAFETY: the handles and texts outlive the call.
        unsafe {
            call(|error| {
                sys::gfql_validate(self.handle.raw(), query.0.raw(), params.as_ptr(), settings.as_ptr(), cancel, error)
            })
        }
    }

    /// The node table.
    pub fn nodes(&self) -> Result<Table> {
        self.table(sys::GFQL_NODES, "the graph has no node table")
    }

    /// The edge table. The error is `missing-table` if the graph was built without one.
    pub fn edges(&self) -> Result<Table> {
        self.table(sys::GFQL_EDGES, "the graph has no edge table")
    }

    /// The rows of `RETURN` or of a row pipeline. The error is `missing-table` after any other query.
    pub fn rows(&self) -> Result<Table> {
        self.table(sys::GFQL_ROWS, "only RETURN or a row pipeline gives rows")
    }

    fn table(&self, table: sys::gfql_table, missing: &str) -> Result<Table> {
        let cancel = CancelToken::raw(&self.cancel);
        // SAFETY: the handles are live.
        unsafe {
            Batches::open(&self.cancel, |out, error| {
                sys::gfql_graph_export(self.handle.raw(), table, cancel, out, error)
            })
        }?
        .ok_or_else(|| Error::missing_table(missing))?
        .into_table()
    }

    /// The matches of the query that made this graph, one a row, found as they are read.
    pub fn paths(&self, options: &PathOptions) -> Result<Batches> {
        let (options, cancel) = (encode(options.0.clone())?, CancelToken::raw(&self.cancel));
        // SAFETY: the handles and text outlive the call.
        unsafe {
            Batches::open(&self.cancel, |out, error| {
                sys::gfql_graph_paths(self.handle.raw(), options.as_ptr(), cancel, out, error)
            })
        }?
        .ok_or_else(|| Error::internal("the library gave no stream of paths"))
    }

    /// All the [`paths`](Self::paths) at once, within the query's timeout and memory limit.
    pub fn paths_table(&self, options: &PathOptions) -> Result<Table> {
        self.paths(&PathOptions(options.0.clone().with("collect", true)))?.into_table()
    }

    /// Counts the paths without listing them.
    pub fn count_paths(&self) -> Result<u128> {
        let cancel = CancelToken::raw(&self.cancel);
        // SAFETY: the handles are live.
        let digits =
            unsafe { call_for_text(|out, error| sys::gfql_graph_count_paths(self.handle.raw(), cancel, out, error)) }?;
        digits.parse().map_err(|_| Error::limit(&format!("there are {digits} paths, more than a u128 holds")))
    }

    /// Draws the graph as `svg` or `png`, with its layout, encodings and marks.
    pub fn draw(&self, format: &str) -> Result<Vec<u8>> {
        let (format, cancel) = (c_text(format, "the format")?, CancelToken::raw(&self.cancel));
        let (mut bytes, mut size) = (ptr::null_mut(), 0);
        // SAFETY: the handles and text outlive the call, which gives us `size` bytes to free.
        unsafe {
            call(|error| {
                sys::gfql_graph_draw(
                    self.handle.raw(),
                    format.as_ptr(),
                    ptr::null(),
                    cancel,
                    &mut bytes,
                    &mut size,
                    error,
                )
            })?;
            let picture = std::slice::from_raw_parts(bytes.cast(), size as usize).to_vec();
            sys::gfql_text_free(bytes);
            Ok(picture)
        }
    }

    /// The warnings of the query that made this graph.
    pub fn warnings(&self) -> Result<Vec<Warning>> {
        // SAFETY: the handle is live.
        let json = unsafe { call_for_text(|out, error| sys::gfql_graph_warnings(self.handle.raw(), out, error)) }?;
        Ok(Warning::list(&parse_json(&json)?))
    }

    /// The key columns, and what calls such as `bind`, `name` and `encode_point_color` have recorded.
    pub fn metadata(&self) -> Result<serde_json::Value> {
        // SAFETY: the handle is live.
        parse_json(&unsafe { call_for_text(|out, error| sys::gfql_graph_metadata(self.handle.raw(), out, error)) }?)
    }
}
