/* Checks, and a producer of one small edge table that counts what it gives out and gets back. */
#ifndef FIXTURE_H
#define FIXTURE_H

#define _POSIX_C_SOURCE 200809L

#include <errno.h>
#include <gfql.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                                 \
  do {                                                                   \
    if (!(condition)) {                                                  \
      fprintf(stderr, "%s:%d: not %s\n", __FILE__, __LINE__, #condition); \
      exit(1);                                                           \
    }                                                                    \
  } while (0)

/* These name the error of the call "error". */
#define OK(call) EXPECT(call, GFQL_OK, "")
#define EXPECT(call, status, reason)                            \
  do {                                                          \
    gfql_error error;                                           \
    memset(&error, 0xab, sizeof error);                         \
    expect(call, &error, status, reason, __FILE__, __LINE__);   \
  } while (0)

static inline void expect(gfql_status got, gfql_error *error, gfql_status status, const char *reason, const char *file,
                          int line) {
  if (got != status || error->status != status || (got && strcmp(error->reason, reason))) {
    fprintf(stderr, "%s:%d: status %d (%s: %s), expected %d (%s)\n", file, line, got, got ? error->reason : "",
            got ? error->message : "", status, reason);
    exit(1);
  }
  CHECK(got ? error->release != NULL : error->release == NULL);
  if (got) error->release(error);
}

/* Top-level structs that have been given out and not released. */
static long outstanding;

static inline void count(long change) { CHECK(__atomic_add_fetch(&outstanding, change, __ATOMIC_SEQ_CST) >= 0); }

/* The path 1 -> 2 -> 3 -> 4, with a string and a dictionary column. */
enum { ROWS = 3, SRC = 0, DST, LABEL, KIND, COLUMNS };

typedef struct {
  struct ArrowSchema fields[COLUMNS], *list[COLUMNS], dictionary;
} schema_parts;

typedef struct {
  struct ArrowArray columns[COLUMNS], *list[COLUMNS], dictionary;
  const void *buffers[COLUMNS][3], *dictionary_buffers[3], *table_buffers[1];
  int64_t src[ROWS], dst[ROWS];
  int32_t offsets[ROWS + 1], dictionary_offsets[3];
  int8_t indices[ROWS];
  char labels[8];
} batch_parts;

/* A consumer releases only the top of a tree. */
static inline void child_schema_released(struct ArrowSchema *schema) { CHECK(!schema); }
static inline void child_array_released(struct ArrowArray *array) { CHECK(!array); }

static inline void release_schema(struct ArrowSchema *schema) {
  free(schema->private_data);
  schema->release = NULL;
  count(-1);
}

static inline void release_batch(struct ArrowArray *batch) {
  memset(batch->private_data, 0xee, sizeof(batch_parts));
  free(batch->private_data);
  batch->release = NULL;
  count(-1);
}

static inline schema_parts *make_schema(struct ArrowSchema *out) {
  static const char *names[] = {"src", "dst", "label", "kind"}, *formats[] = {"l", "l", "u", "c"};
  schema_parts *parts = calloc(1, sizeof *parts);
  for (int i = 0; i < COLUMNS; i++) {
    parts->fields[i] = (struct ArrowSchema){.format = formats[i], .name = names[i], .flags = ARROW_FLAG_NULLABLE,
                                            .release = child_schema_released};
    parts->list[i] = &parts->fields[i];
  }
  parts->dictionary = (struct ArrowSchema){.format = "u", .release = child_schema_released};
  parts->fields[KIND].dictionary = &parts->dictionary;
  *out = (struct ArrowSchema){.format = "+s", .n_children = COLUMNS, .children = parts->list,
                              .release = release_schema, .private_data = parts};
  count(1);
  return parts;
}

static inline batch_parts *make_batch(struct ArrowArray *out) {
  batch_parts *parts = malloc(sizeof *parts);
  *parts = (batch_parts){.src = {1, 2, 3}, .dst = {2, 3, 4}, .offsets = {0, 2, 4, 6}, .labels = "abbccd",
                         .indices = {0, 1, 0}, .dictionary_offsets = {0, 3, 7}};
  const void *values[] = {parts->src, parts->dst, parts->offsets, parts->indices};
  for (int i = 0; i < COLUMNS; i++) {
    parts->buffers[i][1] = values[i];
    parts->columns[i] = (struct ArrowArray){.length = ROWS, .n_buffers = i == LABEL ? 3 : 2,
                                            .buffers = parts->buffers[i], .release = child_array_released};
    parts->list[i] = &parts->columns[i];
  }
  parts->buffers[LABEL][2] = parts->labels;
  parts->dictionary_buffers[1] = parts->dictionary_offsets;
  parts->dictionary_buffers[2] = "paylend";
  parts->dictionary = (struct ArrowArray){.length = 2, .n_buffers = 3, .buffers = parts->dictionary_buffers,
                                          .release = child_array_released};
  parts->columns[KIND].dictionary = &parts->dictionary;
  *out = (struct ArrowArray){.length = ROWS, .n_buffers = 1, .buffers = parts->table_buffers, .n_children = COLUMNS,
                             .children = parts->list, .release = release_batch, .private_data = parts};
  count(1);
  return parts;
}

/* A stream gives its batches (-1 for no end), then ends or fails. */
typedef struct {
  int batches, fails;
} stream_plan;

static inline int stream_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out) {
  (void)stream;
  make_schema(out);
  return 0;
}

static inline int stream_next(struct ArrowArrayStream *stream, struct ArrowArray *out) {
  stream_plan *plan = stream->private_data;
  out->release = NULL;
  if (!plan->batches) return plan->fails ? EIO : 0;
  plan->batches -= plan->batches > 0;
  make_batch(out);
  return 0;
}

static inline const char *stream_error(struct ArrowArrayStream *stream) {
  (void)stream;
  return "the disk is gone";
}

static inline void release_stream(struct ArrowArrayStream *stream) {
  free(stream->private_data);
  stream->release = NULL;
  count(-1);
}

static inline struct ArrowArrayStream make_stream(int batches, int fails) {
  stream_plan *plan = malloc(sizeof *plan);
  *plan = (stream_plan){batches, fails};
  count(1);
  return (struct ArrowArrayStream){stream_schema, stream_next, stream_error, release_stream, plan};
}

static inline const gfql_keys *keys(void) {
  static const gfql_keys names = {.source = "src", .destination = "dst"};
  return &names;
}

static inline gfql_graph *make_graph(int batches) {
  struct ArrowArrayStream edges = make_stream(batches, 0);
  gfql_graph *graph;
  OK(gfql_graph_from_streams(&edges, NULL, keys(), NULL, &graph, &error));
  CHECK(!edges.release);
  return graph;
}

static inline gfql_query *prepare(const char *text) {
  gfql_query *query;
  OK(gfql_prepare(text, &query, &error));
  return query;
}

/* Reads a stream through Arrow's own callbacks, releases it, and returns its number of rows. */
static inline int64_t drain(struct ArrowArrayStream *stream) {
  struct ArrowSchema schema;
  struct ArrowArray batch;
  int64_t rows = 0;
  CHECK(stream->get_schema(stream, &schema) == 0);
  for (;;) {
    CHECK(stream->get_next(stream, &batch) == 0);
    if (!batch.release) break;
    CHECK(batch.n_children == schema.n_children);
    rows += batch.length;
    batch.release(&batch);
    CHECK(!batch.release);
  }
  schema.release(&schema);
  stream->release(stream);
  CHECK(!schema.release && !stream->release);
  return rows;
}

static inline int64_t rows_of(gfql_graph *graph, gfql_table table) {
  struct ArrowArrayStream stream;
  OK(gfql_graph_export(graph, table, NULL, &stream, &error));
  return drain(&stream);
}

#endif
