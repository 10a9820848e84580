/* libgfql: GFQL, the graph query language for dataframes, over Arrow tables.
 *
 * Calls.      A call that can fail returns a gfql_status. Outputs follow inputs and the error comes
 *             last. On failure, outputs are NULL or zeroed and nothing but the error needs freeing.
 * Text.       All text is UTF-8 and ends with a NUL.
 * Ownership.  Pointers are borrowed for the call unless a function says that it consumes them.
 *             What is consumed is consumed on failure too.
 * Handles.    A handle is a token and points to nothing. A NULL, freed or foreign one is an error,
 *             except that freeing NULL does nothing. Freeing a handle while another thread is in a
 *             call on it is safe: that call finishes.
 * Threads.    Graphs and queries never change, so any number of threads may use one at once.
 * Fork.       A process forked after the library was loaded gets GFQL_FORKED from every call.
 *             It may still read and release the Arrow arrays that it has.
 * Signals.    To stop a call, use a gfql_cancel.
 */
#ifndef GFQL_H
#define GFQL_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The Arrow C data and stream interfaces, under their standard guards. */

#ifndef ARROW_C_DATA_INTERFACE
#define ARROW_C_DATA_INTERFACE

#define ARROW_FLAG_DICTIONARY_ORDERED 1
#define ARROW_FLAG_NULLABLE 2
#define ARROW_FLAG_MAP_KEYS_SORTED 4

struct ArrowSchema {
  const char *format;
  const char *name;
  const char *metadata;
  int64_t flags;
  int64_t n_children;
  struct ArrowSchema **children;
  struct ArrowSchema *dictionary;
  void (*release)(struct ArrowSchema *);
  void *private_data;
};

struct ArrowArray {
  int64_t length;
  int64_t null_count;
  int64_t offset;
  int64_t n_buffers;
  int64_t n_children;
  const void **buffers;
  struct ArrowArray **children;
  struct ArrowArray *dictionary;
  void (*release)(struct ArrowArray *);
  void *private_data;
};

#endif /* ARROW_C_DATA_INTERFACE */

#ifndef ARROW_C_STREAM_INTERFACE
#define ARROW_C_STREAM_INTERFACE

struct ArrowArrayStream {
  int (*get_schema)(struct ArrowArrayStream *, struct ArrowSchema *out);
  int (*get_next)(struct ArrowArrayStream *, struct ArrowArray *out);
  const char *(*get_last_error)(struct ArrowArrayStream *);
  void (*release)(struct ArrowArrayStream *);
  void *private_data;
};

#endif /* ARROW_C_STREAM_INTERFACE */

#if defined(__GNUC__)
#define GFQL_API __attribute__((visibility("default")))
#else
#define GFQL_API
#endif

/* ---- Versions ---- */

/* Changes only if a released signature or constant does. It is the number in the soname. */
#define GFQL_ABI_VERSION 1

/* The library's release. */
#define GFQL_VERSION "0.1.0"

/* Returns the GFQL_ABI_VERSION that the library was built with. Any thread; works after fork. */
GFQL_API uint32_t gfql_abi_version(void);

/* Returns the GFQL_VERSION that the library was built with, as static text. Any thread. */
GFQL_API const char *gfql_version(void);

/* ---- Errors ---- */

typedef int32_t gfql_status;

#define GFQL_OK 0
#define GFQL_INVALID_QUERY 1    /* the query is malformed, or does not fit the tables */
#define GFQL_INVALID_DATA 2     /* a table is not valid Arrow, or its producer failed */
#define GFQL_INVALID_ARGUMENT 3 /* a bad handle, pointer or option */
#define GFQL_CANCELLED 4
#define GFQL_TIMEOUT 5
#define GFQL_LIMIT 6 /* the memory limit, or another of the documented limits */
#define GFQL_FORKED 7
#define GFQL_INTERNAL 8
#define GFQL_DEVICE 9 /* the GPU that was asked for is missing, or has failed */

/* Why a call failed. Pass NULL to have only the status.
 *
 * Every call overwrites the struct. After a failure no text in it is NULL, and it is owned by the
 * caller: call release, from any thread. After a success it is all zeros. */
typedef struct gfql_error {
  gfql_status status;
  const char *code;       /* the specification's number, such as "E301"; several faults share one */
  const char *reason;     /* unique and stable, such as "column-not-found": branch on this */
  const char *message;    /* for people */
  const char *suggestion; /* how to mend it; may be empty */
  const char *excerpt;    /* the query around the fault, above a line with a caret; may be empty */
  int64_t offset;         /* in characters, from 0 */
  int64_t line;           /* from 1; 0 if the fault has no place in the query */
  int64_t column;         /* in characters, from 1 */
  void (*release)(struct gfql_error *);
  void *private_data;
} gfql_error;

/* Frees text that a call gave to the caller. Any thread; works after fork. */
GFQL_API void gfql_text_free(char *text);

/* ---- Cancellation ---- */

/* Stops the calls that it is given to. Wherever one is taken, NULL means none. */
typedef struct gfql_cancel gfql_cancel;

/* *out is owned by the caller; free with gfql_cancel_free. Any thread. */
GFQL_API gfql_status gfql_cancel_new(gfql_cancel **out, gfql_error *error);

/* Makes every running and later call that has this token fail with GFQL_CANCELLED.
 * Any thread, but not from inside a signal handler. */
GFQL_API gfql_status gfql_cancel_trigger(gfql_cancel *cancel);

/* Calls that have the token run on. Any thread. */
GFQL_API gfql_status gfql_cancel_free(gfql_cancel *cancel);

/* ---- Graphs ---- */

/* A node table and an edge table. The result of a query is a graph too. */
typedef struct gfql_graph gfql_graph;

/* The names of the columns that tie a graph together. NULL stands for one that is not needed. */
typedef struct gfql_keys {
  const char *source;      /* of the edge table */
  const char *destination; /* of the edge table */
  const char *node;        /* the id column of the node table */
  const char *edge;        /* the id column of the edge table, if it has one */
} gfql_keys;

/* Makes a graph of two streams of record batches, copying no column. One stream may be NULL.
 *
 * Both streams are consumed: they are read to their end and released on the calling thread. Their
 * arrays must not change while the library holds them. Each is released exactly once, when the
 * graph and every result, stream and array made from it are gone, on the thread that frees the last.
 * Structure is checked now; offsets, indices and text are checked when a call first reads them.
 *
 * *out is owned by the caller; free with gfql_graph_free. Any thread. */
GFQL_API gfql_status gfql_graph_from_streams(struct ArrowArrayStream *edges, struct ArrowArrayStream *nodes,
                                             const gfql_keys *keys, gfql_cancel *cancel, gfql_graph **out,
                                             gfql_error *error);

/* As gfql_graph_from_streams, for tables that are one struct array each. Schemas and arrays are
 * consumed. An absent table has NULL for both. Any thread. */
GFQL_API gfql_status gfql_graph_from_arrays(struct ArrowSchema *edge_schema, struct ArrowArray *edges,
                                            struct ArrowSchema *node_schema, struct ArrowArray *nodes,
                                            const gfql_keys *keys, gfql_graph **out, gfql_error *error);

/* Results, streams and arrays made from the graph stay valid. Any thread. */
GFQL_API gfql_status gfql_graph_free(gfql_graph *graph);

/* Describes a graph as a JSON object: the "source", "destination", "node" and "edge" columns, and
 * what calls such as bind, name and encode_point_color have recorded.
 *
 * *json is owned by the caller; free with gfql_text_free. Any thread. */
GFQL_API gfql_status gfql_graph_metadata(gfql_graph *graph, char **json, gfql_error *error);

/* ---- Queries ---- */

/* A parsed and planned query. It belongs to no graph. */
typedef struct gfql_query gfql_query;

/* Prepares wire JSON, the text form or Cypher.
 *
 * *out is owned by the caller; free with gfql_query_free. Any thread. */
GFQL_API gfql_status gfql_prepare(const char *text, gfql_query **out, gfql_error *error);

/* As gfql_prepare, for text that may be long. options is NULL or a JSON object with "timeout" and
 * "memory_limit", as for gfql_run. They bound this call alone. */
GFQL_API gfql_status gfql_prepare_with(const char *text, const char *options, gfql_cancel *cancel, gfql_query **out,
                                       gfql_error *error);

/* Results of the query stay valid. Any thread. */
GFQL_API gfql_status gfql_query_free(gfql_query *query);

/* Runs a query. params is a JSON object of values for $parameters, and options one with these keys;
 * either may be NULL. An unknown key is an error.
 *
 *   "output"        the let binding to return
 *   "strict"        what a missing column is: "strict" or true, "warn", "quiet" or false
 *   "where"         same-path conditions, as in wire JSON
 *   "track_vars"    true to name the steps n0, e0, n1, ...
 *   "threads"       the most threads to use
 *   "device"        "auto", "cpu", "cuda" or "cuda:N"
 *   "timeout"       in seconds
 *   "memory_limit"  in bytes
 *   "optimize"      false to run without the planner's rewrites
 *   "analyze"       for gfql_explain: true to run the query and show each operator's rows and time
 *
 * Tables and paths are gathered when they are asked for, each under the same threads, timeout and
 * memory limit.
 *
 * *out is owned by the caller; free with gfql_graph_free. Any thread. */
GFQL_API gfql_status gfql_run(gfql_graph *graph, gfql_query *query, const char *params, const char *options,
                              gfql_cancel *cancel, gfql_graph **out, gfql_error *error);

/* Shows the plan that gfql_run would follow.
 *
 * *text is owned by the caller; free with gfql_text_free. Any thread. */
GFQL_API gfql_status gfql_explain(gfql_graph *graph, gfql_query *query, const char *params, const char *options,
                                  gfql_cancel *cancel, char **text, gfql_error *error);

/* Checks a query against the graph's column names and types, reading no row. Any thread. */
GFQL_API gfql_status gfql_validate(gfql_graph *graph, gfql_query *query, const char *params, const char *options,
                                   gfql_cancel *cancel, gfql_error *error);

/* ---- Results ---- */

/* Gives the warnings of the query that made this graph, as a JSON array of objects with "reason"
 * and "message", or NULL if there were none.
 *
 * *json is owned by the caller; free with gfql_text_free. Any thread. */
GFQL_API gfql_status gfql_graph_warnings(gfql_graph *graph, char **json, gfql_error *error);

typedef int32_t gfql_table;

#define GFQL_NODES 0
#define GFQL_EDGES 1
#define GFQL_ROWS 2 /* of a row pipeline or RETURN */

/* Gives one of a graph's tables as a stream of record batches. If the graph has no such table, the
 * call succeeds and out->release is NULL. Columns that the query left whole are not copied.
 *
 * *out is owned by the caller; call its release. It and its arrays outlive the graph. Any thread;
 * a stream may move between threads, but is read by one at a time. */
GFQL_API gfql_status gfql_graph_export(gfql_graph *graph, gfql_table table, gfql_cancel *cancel,
                                       struct ArrowArrayStream *out, gfql_error *error);

/* As gfql_graph_export, for bindings that remember a schema to save importing it again.
 *
 * *schema_id comes in as the id of the schema that the caller has, or 0, and goes out as the id of
 * this table's. If they are equal and the table is one batch, *batch is filled; otherwise *stream is.
 * The other has a NULL release. Ids mean nothing outside this process.
 *
 * What is filled is owned by the caller; call its release. Any thread. */
GFQL_API gfql_status gfql_graph_export_known(gfql_graph *graph, gfql_table table, gfql_cancel *cancel,
                                             uint64_t *schema_id, struct ArrowArray *batch,
                                             struct ArrowArrayStream *stream, gfql_error *error);

/* Streams the matches of the query that made this graph, one a row. They are found as the stream
 * is read. options is NULL or a JSON object with these keys:
 *
 *   "columns"  a list such as ["a.name", "e.amount"]; by default, each node variable's id
 *   "limit"    the most rows
 *   "collect"  true if the caller keeps every batch: the query's timeout and memory limit then
 *              apply to all of them together, and not to each
 *
 * cancel stops this call, which reduces the graph; gfql_stream_next takes one for each batch.
 *
 * *out is owned by the caller; call its release. It and its arrays outlive the graph. Any thread;
 * a stream may move between threads, but is read by one at a time. */
GFQL_API gfql_status gfql_graph_paths(gfql_graph *graph, const char *options, gfql_cancel *cancel,
                                      struct ArrowArrayStream *out, gfql_error *error);

/* Counts the rows that gfql_graph_paths would give, without listing them. The count can pass 2^64,
 * so it comes as decimal digits.
 *
 * *digits is owned by the caller; free with gfql_text_free. Any thread. */
GFQL_API gfql_status gfql_graph_count_paths(gfql_graph *graph, gfql_cancel *cancel, char **digits,
                                            gfql_error *error);

/* Draws a graph with its layout, encodings and marks. format is "svg" or "png". A graph of more than
 * 5,000 nodes or 20,000 edges fails with GFQL_LIMIT. The limits of the query that made the graph
 * apply. options is NULL or a JSON object with this key:
 *
 *   "timeout"  in seconds
 *
 * *bytes holds *size bytes and then a zero. It is owned by the caller; free with gfql_text_free.
 * Any thread. */
GFQL_API gfql_status gfql_graph_draw(gfql_graph *graph, const char *format, const char *options, gfql_cancel *cancel,
                                     char **bytes, uint64_t *size, gfql_error *error);

/* As stream->get_schema, for a stream that this library made, but with a coded error.
 *
 * *out is owned by the caller; call its release. One thread at a time for each stream. */
GFQL_API gfql_status gfql_stream_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out, gfql_error *error);

/* As stream->get_next, for a stream that this library made, but with a token for this call and a
 * coded error. At the end out->release is NULL. A stream that has failed keeps failing.
 *
 * *out is owned by the caller; call its release. One thread at a time for each stream. */
GFQL_API gfql_status gfql_stream_next(struct ArrowArrayStream *stream, gfql_cancel *cancel, struct ArrowArray *out,
                                      gfql_error *error);

/* ---- Devices ---- */

/* Gives, as a JSON array, the GPUs that the "device" option can name: [] if there is no driver or no GPU.
 * Each is an object with these keys; a figure that NVML does not report is null.
 *
 *   "device"              the option's value, such as "cuda:0"
 *   "model", "uuid"
 *   "compute_capability"  such as "8.0"
 *   "cuda_version"        the newest that the driver supports, such as "12.4"
 *   "compute_mode"        "default", "exclusive" or "prohibited"
 *   "memory", "free_memory", "held_memory"   in bytes; the last is what this library keeps there
 *   "utilization"         in percent
 *   "problem"             why it cannot be used, or null
 *
 * The text is owned by the caller; free it with gfql_text_free. Any thread. */
GFQL_API gfql_status gfql_devices(char **json, gfql_error *error);

/* ---- Shards ---- */

/* A graph can be spread over shards in several processes. The library decides what each does, and
 * the host carries Arrow tables between them.
 *
 * A shard is one process's part of a graph, or of a query's result. Like a graph, it never changes. */
typedef struct gfql_shard gfql_shard;

/* One shard's part in making the next shards. Every shard starts the same task. The host then repeats:
 * gfql_task_step on each, and gfql_task_message and gfql_task_receive for each pair. If one fails,
 * free them all. A task may move between threads, but takes one call at a time. */
typedef struct gfql_task gfql_task;

/* Starts making shard index of count, from a slice of the input. Laid end to end in the order of the
 * shards, the slices are the graph; all have the same columns and keys. The task holds the slice
 * until it is freed, and the shard holds none of its memory.
 *
 * *out is owned by the caller; free with gfql_task_free. Any thread. */
GFQL_API gfql_status gfql_shard_load(gfql_graph *slice, uint32_t index, uint32_t count, gfql_task **out,
                                     gfql_error *error);

/* Checks a query and says how it would run, reading no row. One that shards cannot reduce fails with
 * the reason "not-reducible". params and options are as in gfql_run, with two more options:
 *
 *   "paths"   true to leave a final pattern to gfql_graph_finish, whose result then has paths
 *   "budget"  the most bytes that may go to shard 0, which decides the same-path conditions of a mark
 *
 * The answer is a JSON object:
 *
 *   "steps"      a list of objects with "text" and "on", which is "shards", "gather" or "engine"
 *   "finishes"   true if the answer needs gfql_graph_finish
 *   "rows_only"  true if that gives only the rows; the nodes and edges are then those of the shards
 *
 * *json is owned by the caller; free with gfql_text_free. Any thread. */
GFQL_API gfql_status gfql_shard_steps(gfql_shard *shard, gfql_query *query, const char *params, const char *options,
                                      gfql_cancel *cancel, char **json, gfql_error *error);

/* Starts the steps of a query that are on shards.
 *
 * *out is owned by the caller; free with gfql_task_free. Any thread. */
GFQL_API gfql_status gfql_shard_reduce(gfql_shard *shard, gfql_query *query, const char *params, const char *options,
                                       gfql_task **out, gfql_error *error);

/* Works until the next round of messages, and gives its name, which is the same on every shard; or
 * NULL once the task is done. It releases the messages received. A task that has failed keeps failing.
 *
 * *round is owned by the caller; free with gfql_text_free. */
GFQL_API gfql_status gfql_task_step(gfql_task *task, gfql_cancel *cancel, char **round, gfql_error *error);

/* Gives this round's message for a shard. If there is none, out->release is NULL.
 *
 * *out is owned by the caller; call its release. It outlives the task. */
GFQL_API gfql_status gfql_task_message(gfql_task *task, uint32_t to, struct ArrowArrayStream *out, gfql_error *error);

/* Takes the message that a shard gave for this one in this round. The stream is consumed. */
GFQL_API gfql_status gfql_task_receive(gfql_task *task, uint32_t from, struct ArrowArrayStream *message,
                                       gfql_error *error);

/* Gives the shard that a task has made, and its warnings as in gfql_graph_warnings.
 *
 * Both are owned by the caller; free with gfql_shard_free and gfql_text_free. */
GFQL_API gfql_status gfql_task_result(gfql_task *task, gfql_shard **out, char **warnings, gfql_error *error);

/* Stops the task if it is not done. Its result stays valid. Any thread. */
GFQL_API gfql_status gfql_task_free(gfql_task *task);

typedef int32_t gfql_portion;

#define GFQL_OWN_ROWS 0       /* the rows of the graph that the shard owns */
#define GFQL_NUMBERED_ROWS 1  /* the same, with further columns by which gfql_graph_finish orders them */
#define GFQL_REMAINDER_ROWS 2 /* the rows that the rest of the query needs, numbered likewise */

/* As gfql_graph_export, for a portion of a shard's nodes or edges. Any thread. */
GFQL_API gfql_status gfql_shard_export(gfql_shard *shard, gfql_table table, gfql_portion portion, gfql_cancel *cancel,
                                       struct ArrowArrayStream *out, gfql_error *error);

/* Its tasks, and the shards and streams made from it, stay valid. Any thread. */
GFQL_API gfql_status gfql_shard_free(gfql_shard *shard);

/* Runs the rest of a query. The tables of gathered are the GFQL_REMAINDER_ROWS of all shards, in any
 * order, and query, params and options are those that made the shards. With a NULL query they are the
 * GFQL_NUMBERED_ROWS, of which one table may be left out, and are only put in input order.
 *
 * *out is owned by the caller; free with gfql_graph_free. Any thread. */
GFQL_API gfql_status gfql_graph_finish(gfql_graph *gathered, gfql_query *query, const char *params, const char *options,
                                       gfql_cancel *cancel, gfql_graph **out, gfql_error *error);

/* ---- Patterns ---- */

/* A pattern is a subject (an identity, labels and properties) and a list of patterns. Patterns cross
 * as text. In JSON, one is {"subject": {"identity", "labels", "properties"}, "elements": [...]};
 * calls take a list of them or {"header": {...}, "patterns": [...]}, and give the latter. */
typedef int32_t gfql_notation;

#define GFQL_GRAM 0
#define GFQL_JSON 1

typedef int32_t gfql_class;

#define GFQL_GNODE 0
#define GFQL_GRELATIONSHIP 1
#define GFQL_GANNOTATION 2
#define GFQL_GWALK 3
#define GFQL_GOTHER 4

/* One of the six maps of a pattern graph: that of a gfql_class, or the conflicts. */
typedef int32_t gfql_collection;

#define GFQL_CONFLICTS 5

/* Rewrites patterns in another notation.
 *
 * *out is owned by the caller; free with gfql_text_free. Any thread. */
GFQL_API gfql_status gfql_patterns_convert(const char *text, gfql_notation from, gfql_notation to,
                                           gfql_cancel *cancel, char **out, gfql_error *error);

/* Classifies each top-level pattern by its shape, giving a JSON array of "GNode", "GRelationship",
 * "GAnnotation", "GWalk" and "GOther".
 *
 * *json is owned by the caller; free with gfql_text_free. Any thread. */
GFQL_API gfql_status gfql_classify(const char *text, gfql_notation notation, gfql_cancel *cancel, char **json,
                                   gfql_error *error);

/* A classifier's answer. The tag and its name are kept with a pattern of class GFQL_GOTHER. */
typedef struct gfql_verdict {
  gfql_class graph_class;
  uint64_t tag;         /* any number; the library only gives it back */
  const char *tag_name; /* shown in tables, or NULL; must outlast the classifier's return, and is then copied */
} gfql_verdict;

/* Decides the class of one pattern, given as JSON and borrowed for the call. *verdict comes in with
 * the class of its shape and no tag. Return 0 to go on, and anything else to fail the merge.
 *
 * It runs on the thread that merges, with no lock held, so it may call the library. It must return:
 * no exception or longjmp may leave it. */
typedef int32_t (*gfql_classifier)(void *context, const char *pattern, gfql_verdict *verdict);

/* Classified patterns by identity. Any number of threads may use one; merges take turns. */
typedef struct gfql_pattern_graph gfql_pattern_graph;

/* Makes an empty one. *out is owned by the caller; free with gfql_pattern_graph_free. Any thread. */
GFQL_API gfql_status gfql_pattern_graph_new(gfql_pattern_graph **out, gfql_error *error);

/* Graphs and streams made from it stay valid. Any thread. */
GFQL_API gfql_status gfql_pattern_graph_free(gfql_pattern_graph *patterns);

/* Adds patterns, or on failure none. classifier is NULL to go by shape; otherwise it is called, with
 * context, for each pattern and then for the ends of a relationship, the relationships of a walk and
 * the element of an annotation. options is NULL or a JSON object with these keys, default first:
 *
 *   "policy"      "last_write_wins", "first_write_wins", "strict" or "merge"
 *   "elements"    for merge: "union", "append" or "replace"
 *   "labels"      for merge: "union", "intersect" or "replace"
 *   "properties"  for merge: "shallow", "deep" or "replace"
 *   "references"  true if a bare identity only mentions what is defined elsewhere; false if it is a write
 *
 * and "timeout" and "memory_limit", as for gfql_run.
 *
 * Any thread. */
GFQL_API gfql_status gfql_pattern_graph_merge(gfql_pattern_graph *patterns, const char *text, gfql_notation notation,
                                              const char *options, gfql_classifier classifier, void *context,
                                              gfql_cancel *cancel, gfql_error *error);

/* Gives a JSON object: "counts", the patterns in each collection; "header", the records that opened
 * the merged texts, as one; and "warnings", those from reading them, as in gfql_graph_warnings.
 *
 * *json is owned by the caller; free with gfql_text_free. Any thread. */
GFQL_API gfql_status gfql_pattern_graph_summary(gfql_pattern_graph *patterns, char **json, gfql_error *error);

/* Gives the patterns of a collection that have an identity, or all if that is NULL, in order, as a
 * JSON array of objects with "pattern" and, for GFQL_GOTHER, "tag" (0 if classified by shape).
 *
 * *json is owned by the caller; free with gfql_text_free. Any thread. */
GFQL_API gfql_status gfql_pattern_graph_get(gfql_pattern_graph *patterns, gfql_collection collection,
                                            const char *identity, gfql_cancel *cancel, char **json,
                                            gfql_error *error);

/* Gives a collection as a table, with a row for each pattern.
 *
 * *out is owned by the caller, as after gfql_graph_export. Any thread. */
GFQL_API gfql_status gfql_pattern_graph_export(gfql_pattern_graph *patterns, gfql_collection collection,
                                               gfql_cancel *cancel, struct ArrowArrayStream *out, gfql_error *error);

/* Makes a graph of the nodes and relationships as they are now, keyed by "id", "src" and "dst".
 * Its warnings tell of what a query on it would not see.
 *
 * *out is owned by the caller; free with gfql_graph_free. Any thread. */
GFQL_API gfql_status gfql_graph_from_patterns(gfql_pattern_graph *patterns, gfql_cancel *cancel, gfql_graph **out,
                                              gfql_error *error);

/* Gives the matches of the query that made this graph as walk patterns. As in gram, a match of one
 * edge is that relationship, and one of none a node. options is NULL or a JSON object with "limit",
 * the most patterns.
 *
 * *text is owned by the caller; free with gfql_text_free. Any thread. */
GFQL_API gfql_status gfql_graph_walks(gfql_graph *graph, const char *options, gfql_notation notation,
                                      gfql_cancel *cancel, char **text, gfql_error *error);

#ifdef __cplusplus
}
#endif

#endif /* GFQL_H */
