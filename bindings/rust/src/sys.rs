//! The raw layer: `gfql.h`, declaration for declaration. The header has the documentation.
//!
//! When the header grows, `cargo test --test header` prints the lines to add here.
#![allow(missing_docs, non_camel_case_types)]

use std::ffi::{c_char, c_void};

pub use arrow_array::ffi::{FFI_ArrowArray as ArrowArray, FFI_ArrowSchema as ArrowSchema};
pub use arrow_array::ffi_stream::FFI_ArrowArrayStream as ArrowArrayStream;

type Opaque = [u8; 0];

pub const GFQL_ABI_VERSION: u32 = 1;
pub const GFQL_VERSION: &str = "0.1.0";

pub const GFQL_OK: i32 = 0;
pub const GFQL_INVALID_QUERY: i32 = 1;
pub const GFQL_INVALID_DATA: i32 = 2;
pub const GFQL_INVALID_ARGUMENT: i32 = 3;
pub const GFQL_CANCELLED: i32 = 4;
pub const GFQL_TIMEOUT: i32 = 5;
pub const GFQL_LIMIT: i32 = 6;
pub const GFQL_FORKED: i32 = 7;
pub const GFQL_INTERNAL: i32 = 8;
pub const GFQL_DEVICE: i32 = 9;

pub const GFQL_NODES: i32 = 0;
pub const GFQL_EDGES: i32 = 1;
pub const GFQL_ROWS: i32 = 2;

pub type gfql_portion = i32;
pub const GFQL_OWN_ROWS: i32 = 0;
pub const GFQL_NUMBERED_ROWS: i32 = 1;
pub const GFQL_REMAINDER_ROWS: i32 = 2;

pub const GFQL_GRAM: i32 = 0;
pub const GFQL_JSON: i32 = 1;

pub const GFQL_GNODE: i32 = 0;
pub const GFQL_GRELATIONSHIP: i32 = 1;
pub const GFQL_GANNOTATION: i32 = 2;
pub const GFQL_GWALK: i32 = 3;
pub const GFQL_GOTHER: i32 = 4;
pub const GFQL_CONFLICTS: i32 = 5;

pub type gfql_status = i32;
pub type gfql_table = i32;
pub type gfql_notation = i32;
pub type gfql_class = i32;
pub type gfql_collection = i32;
pub type gfql_classifier =
    Option<unsafe extern "C" fn(context: *mut c_void, pattern: *const c_char, verdict: *mut gfql_verdict) -> i32>;

#[repr(C)]
pub struct gfql_error {
    pub status: gfql_status,
    pub code: *const c_char,
    pub reason: *const c_char,
    pub message: *const c_char,
    pub suggestion: *const c_char,
    pub excerpt: *const c_char,
    pub offset: i64,
    pub line: i64,
    pub column: i64,
    pub release: Option<unsafe extern "C" fn(*mut gfql_error)>,
    pub private_data: *mut c_void,
}

#[repr(C)]
pub struct gfql_cancel(Opaque);

#[repr(C)]
pub struct gfql_graph(Opaque);

#[repr(C)]
pub struct gfql_keys {
    pub source: *const c_char,
    pub destination: *const c_char,
    pub node: *const c_char,
    pub edge: *const c_char,
}

#[repr(C)]
pub struct gfql_query(Opaque);

#[repr(C)]
pub struct gfql_shard(Opaque);

#[repr(C)]
pub struct gfql_task(Opaque);

#[repr(C)]
pub struct gfql_verdict {
    pub graph_class: gfql_class,
    pub tag: u64,
    pub tag_name: *const c_char,
}

#[repr(C)]
pub struct gfql_pattern_graph(Opaque);

extern "C" {
    pub fn gfql_abi_version() -> u32;
    pub fn gfql_version() -> *const c_char;
    pub fn gfql_devices(json: *mut *mut c_char, error: *mut gfql_error) -> gfql_status;
    pub fn gfql_text_free(text: *mut c_char);
    pub fn gfql_cancel_new(out: *mut *mut gfql_cancel, error: *mut gfql_error) -> gfql_status;
    pub fn gfql_cancel_trigger(cancel: *mut gfql_cancel) -> gfql_status;
    pub fn gfql_cancel_free(cancel: *mut gfql_cancel) -> gfql_status;
    pub fn gfql_graph_from_streams(
        edges: *mut ArrowArrayStream,
        nodes: *mut ArrowArrayStream,
        keys: *const gfql_keys,
        cancel: *mut gfql_cancel,
        out: *mut *mut gfql_graph,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_graph_from_arrays(
        edge_schema: *mut ArrowSchema,
        edges: *mut ArrowArray,
        node_schema: *mut ArrowSchema,
        nodes: *mut ArrowArray,
        keys: *const gfql_keys,
        out: *mut *mut gfql_graph,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_graph_free(graph: *mut gfql_graph) -> gfql_status;
    pub fn gfql_graph_metadata(graph: *mut gfql_graph, json: *mut *mut c_char, error: *mut gfql_error) -> gfql_status;
    pub fn gfql_prepare(text: *const c_char, out: *mut *mut gfql_query, error: *mut gfql_error) -> gfql_status;
    pub fn gfql_prepare_with(
        text: *const c_char,
        options: *const c_char,
        cancel: *mut gfql_cancel,
        out: *mut *mut gfql_query,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_query_free(query: *mut gfql_query) -> gfql_status;
    pub fn gfql_run(
        graph: *mut gfql_graph,
        query: *mut gfql_query,
        params: *const c_char,
        options: *const c_char,
        cancel: *mut gfql_cancel,
        out: *mut *mut gfql_graph,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_explain(
        graph: *mut gfql_graph,
        query: *mut gfql_query,
        params: *const c_char,
        options: *const c_char,
        cancel: *mut gfql_cancel,
        text: *mut *mut c_char,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_validate(
        graph: *mut gfql_graph,
        query: *mut gfql_query,
        params: *const c_char,
        options: *const c_char,
        cancel: *mut gfql_cancel,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_graph_warnings(graph: *mut gfql_graph, json: *mut *mut c_char, error: *mut gfql_error) -> gfql_status;
    pub fn gfql_graph_export(
        graph: *mut gfql_graph,
        table: gfql_table,
        cancel: *mut gfql_cancel,
        out: *mut ArrowArrayStream,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_graph_export_known(
        graph: *mut gfql_graph,
        table: gfql_table,
        cancel: *mut gfql_cancel,
        schema_id: *mut u64,
        batch: *mut ArrowArray,
        stream: *mut ArrowArrayStream,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_graph_paths(
        graph: *mut gfql_graph,
        options: *const c_char,
        cancel: *mut gfql_cancel,
        out: *mut ArrowArrayStream,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_graph_count_paths(
        graph: *mut gfql_graph,
        cancel: *mut gfql_cancel,
        digits: *mut *mut c_char,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_graph_draw(
        graph: *mut gfql_graph,
        format: *const c_char,
        options: *const c_char,
        cancel: *mut gfql_cancel,
        bytes: *mut *mut c_char,
        size: *mut u64,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_stream_schema(
        stream: *mut ArrowArrayStream,
        out: *mut ArrowSchema,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_stream_next(
        stream: *mut ArrowArrayStream,
        cancel: *mut gfql_cancel,
        out: *mut ArrowArray,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_shard_load(
        slice: *mut gfql_graph,
        index: u32,
        count: u32,
        out: *mut *mut gfql_task,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_shard_steps(
        shard: *mut gfql_shard,
        query: *mut gfql_query,
        params: *const c_char,
        options: *const c_char,
        cancel: *mut gfql_cancel,
        json: *mut *mut c_char,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_shard_reduce(
        shard: *mut gfql_shard,
        query: *mut gfql_query,
        params: *const c_char,
        options: *const c_char,
        out: *mut *mut gfql_task,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_task_step(
        task: *mut gfql_task,
        cancel: *mut gfql_cancel,
        round: *mut *mut c_char,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_task_message(
        task: *mut gfql_task,
        to: u32,
        out: *mut ArrowArrayStream,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_task_receive(
        task: *mut gfql_task,
        from: u32,
        message: *mut ArrowArrayStream,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_task_result(
        task: *mut gfql_task,
        out: *mut *mut gfql_shard,
        warnings: *mut *mut c_char,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_task_free(task: *mut gfql_task) -> gfql_status;
    pub fn gfql_shard_export(
        shard: *mut gfql_shard,
        table: gfql_table,
        portion: gfql_portion,
        cancel: *mut gfql_cancel,
        out: *mut ArrowArrayStream,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_shard_free(shard: *mut gfql_shard) -> gfql_status;
    pub fn gfql_graph_finish(
        gathered: *mut gfql_graph,
        query: *mut gfql_query,
        params: *const c_char,
        options: *const c_char,
        cancel: *mut gfql_cancel,
        out: *mut *mut gfql_graph,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_patterns_convert(
        text: *const c_char,
        from: gfql_notation,
        to: gfql_notation,
        cancel: *mut gfql_cancel,
        out: *mut *mut c_char,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_classify(
        text: *const c_char,
        notation: gfql_notation,
        cancel: *mut gfql_cancel,
        json: *mut *mut c_char,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_pattern_graph_new(out: *mut *mut gfql_pattern_graph, error: *mut gfql_error) -> gfql_status;
    pub fn gfql_pattern_graph_free(patterns: *mut gfql_pattern_graph) -> gfql_status;
    pub fn gfql_pattern_graph_merge(
        patterns: *mut gfql_pattern_graph,
        text: *const c_char,
        notation: gfql_notation,
        options: *const c_char,
        classifier: gfql_classifier,
        context: *mut c_void,
        cancel: *mut gfql_cancel,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_pattern_graph_summary(
        patterns: *mut gfql_pattern_graph,
        json: *mut *mut c_char,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_pattern_graph_get(
        patterns: *mut gfql_pattern_graph,
        collection: gfql_collection,
        identity: *const c_char,
        cancel: *mut gfql_cancel,
        json: *mut *mut c_char,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_pattern_graph_export(
        patterns: *mut gfql_pattern_graph,
        collection: gfql_collection,
        cancel: *mut gfql_cancel,
        out: *mut ArrowArrayStream,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_graph_from_patterns(
        patterns: *mut gfql_pattern_graph,
        cancel: *mut gfql_cancel,
        out: *mut *mut gfql_graph,
        error: *mut gfql_error,
    ) -> gfql_status;
    pub fn gfql_graph_walks(
        graph: *mut gfql_graph,
        options: *const c_char,
        notation: gfql_notation,
        cancel: *mut gfql_cancel,
        text: *mut *mut c_char,
        error: *mut gfql_error,
    ) -> gfql_status;
}
