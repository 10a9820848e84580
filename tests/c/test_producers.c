/* Producers that lie get an error, and those that are merely unusual get an answer.
 * Either way, all that they gave is released once. */
#include "fixture.h"

static struct ArrowSchema schema;
static struct ArrowArray batch;
static schema_parts *s;
static batch_parts *b;

static void fresh(void) {
  s = make_schema(&schema);
  b = make_batch(&batch);
}

static gfql_status import(gfql_graph **graph, gfql_error *error) {
  return gfql_graph_from_arrays(&schema, &batch, NULL, NULL, keys(), graph, error);
}

/* Imports, and then reads every cell: whole, or through a selection. */
static gfql_status use(const char *text, gfql_error *error) {
  gfql_graph *graph, *result = NULL;
  gfql_query *query = prepare(text);
  struct ArrowArrayStream stream;
  gfql_status status = import(&graph, error);
  if (!status) status = gfql_run(graph, query, NULL, NULL, NULL, &result, error);
  if (!status) status = gfql_graph_export(result, GFQL_EDGES, NULL, &stream, error);
  if (!status) drain(&stream);
  gfql_graph_free(result);
  gfql_graph_free(graph);
  gfql_query_free(query);
  CHECK(outstanding == 0);
  return status;
}

#define TRY(change, status, reason)                                            \
  do {                                                                         \
    fresh(), change;                                                           \
    EXPECT(use("[]", &error), status, reason);                                 \
    fresh(), change;                                                           \
    EXPECT(use("[n({'id': 1}), e_forward(hops=2)]", &error), status, reason);  \
  } while (0)
#define LIE(change) TRY((change), GFQL_INVALID_DATA, "invalid-arrow")
#define ODD(change) TRY((change), GFQL_OK, "")

static void lying_schemas(void) {
  static const char *formats[] = {"", "?", "+", "+l", "+w:", "+w:x", "+ud", "+ud:1", "+m", "+r", "+v", "tss", "tsx:",
                                  "w", "w:", "w:-1", "d:", "d:1", "d:0,0", "d:99,2", "d:9,2,7", "d:19,2,64", NULL};
  for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) LIE(s->fields[LABEL].format = formats[i]);
  LIE(schema.format = "l");
  LIE(schema.n_children = -1);
  LIE(schema.n_children = 3);
  LIE(schema.children = NULL);
  LIE(s->list[DST] = NULL);
  LIE(s->fields[DST].release = NULL);
  LIE(s->fields[LABEL].name = "\xff");
  LIE(s->fields[LABEL].metadata = "\xff\xff\xff\xff");
  LIE(s->fields[KIND].format = "g");
  LIE(s->fields[KIND].dictionary = NULL);
  TRY(schema.n_children = INT64_MAX, GFQL_LIMIT, "limit-exceeded");
  /* A list of itself. */
  TRY((s->fields[LABEL].format = "+l", s->fields[LABEL].n_children = 1, s->fields[LABEL].children = &s->list[LABEL]),
      GFQL_LIMIT, "limit-exceeded");
}

static void lying_structure(void) {
  LIE(batch.length = -1);
  LIE(batch.length = ROWS + 1);
  LIE(batch.offset = 1);
  LIE(batch.offset = INT64_MAX);
  LIE(batch.n_children = 2);
  LIE(batch.children = NULL);
  LIE((batch.null_count = 1, b->table_buffers[0] = "\x05"));
  LIE(b->list[SRC] = NULL);
  LIE(b->columns[SRC].release = NULL);
  LIE(b->columns[SRC].length = ROWS - 1);
  LIE(b->columns[SRC].offset = -1);
  LIE(b->columns[SRC].n_buffers = 3);
  LIE(b->columns[SRC].buffers = NULL);
  LIE(b->columns[SRC].null_count = 1);
  LIE(b->columns[SRC].null_count = -2);
  LIE(b->buffers[SRC][1] = NULL);
  LIE(b->buffers[SRC][1] = (void *)8);
  LIE(b->buffers[LABEL][1] = NULL);
  LIE(b->buffers[LABEL][2] = NULL);
  LIE(b->columns[KIND].dictionary = NULL);
  TRY(batch.length = (int64_t)1 << 32, GFQL_LIMIT, "limit-exceeded");
}

static void lying_contents(void) {
  LIE(b->offsets[0] = -1);
  LIE(b->offsets[ROWS] = -6);
  LIE(b->offsets[1] = 5);
  LIE(b->offsets[1] = 1 << 30);
  LIE(b->labels[0] = (char)0xff);
  LIE(b->indices[1] = 2);
  LIE(b->indices[1] = -1);
  LIE(b->dictionary_offsets[1] = 9);
}

/* An empty table as Rust makes it: a dummy address for whatever has no bytes. */
static void empty_with_dummies(void) {
  batch.length = b->dictionary.length = 0;
  for (int i = 0; i < COLUMNS; i++) {
    b->columns[i].length = 0;
    b->columns[i].children = (void *)8;
    b->columns[i].private_data = (void *)1;
    b->buffers[i][1] = b->buffers[i][2] = (void *)1;
  }
  b->dictionary_buffers[1] = b->dictionary_buffers[2] = NULL;
}

static void unusual(void) {
  ODD(b->columns[SRC].null_count = -1);
  ODD((b->columns[LABEL].null_count = -1, b->buffers[LABEL][0] = "\x05"));
  ODD((b->columns[KIND].null_count = 1, b->buffers[KIND][0] = "\x05", b->indices[1] = 99));
  ODD((memset(b->offsets, 0, sizeof b->offsets), b->buffers[LABEL][2] = NULL));
  ODD((batch.offset = 1, batch.length = 2));
  ODD(empty_with_dummies());
}

static void failing_streams(void) {
  gfql_graph *graph;
  gfql_error failure;
  struct ArrowArrayStream edges = make_stream(2, 1), nodes = make_stream(1, 0);
  CHECK(gfql_graph_from_streams(&edges, &nodes, keys(), NULL, &graph, &failure) == GFQL_INVALID_DATA);
  CHECK(!graph && outstanding == 0 && strstr(failure.message, "after 6 rows: the disk is gone"));
  failure.release(&failure);
  EXPECT(gfql_graph_from_streams(&edges, NULL, keys(), NULL, &graph, &error), GFQL_INVALID_DATA, "invalid-arrow");

  edges = make_stream(1, 0);
  edges.get_next = NULL;
  EXPECT(gfql_graph_from_streams(&edges, NULL, keys(), NULL, &graph, &error), GFQL_INVALID_DATA, "invalid-arrow");

  edges = make_stream(1, 0);
  EXPECT(gfql_graph_from_streams(&edges, &edges, keys(), NULL, &graph, &error), GFQL_INVALID_ARGUMENT, "invalid-argument");

  gfql_keys wrong = {.source = "from", .destination = "dst"};
  edges = make_stream(1, 0);
  EXPECT(gfql_graph_from_streams(&edges, NULL, &wrong, NULL, &graph, &error), GFQL_INVALID_QUERY, "column-not-found");
  CHECK(outstanding == 0);
}

int main(void) {
  lying_schemas();
  lying_structure();
  lying_contents();
  unusual();
  failing_streams();
  puts("producers: ok");
  return 0;
}
