/* Handles, errors, lifetimes, threads and fork. */
#include "fixture.h"

#include <pthread.h>
#include <sched.h>
#include <sys/wait.h>
#include <unistd.h>

#define BAD_HANDLE(call) EXPECT(call, GFQL_INVALID_ARGUMENT, "invalid-handle")
#define BAD_ARGUMENT(call) EXPECT(call, GFQL_INVALID_ARGUMENT, "invalid-argument")

static gfql_query *one_hop;

static void bad_handles(void) {
  gfql_graph *graph = make_graph(1), *stale = make_graph(1), *result;
  struct ArrowArrayStream stream = make_stream(1, 0);
  struct ArrowArray batch;
  char *text;
  uint64_t size;
  CHECK(gfql_graph_free(stale) == GFQL_OK);
  gfql_graph *wrong[] = {NULL, stale, (gfql_graph *)one_hop, (gfql_graph *)&stream, (gfql_graph *)1};
  for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++) {
    struct ArrowArrayStream out;
    BAD_HANDLE(gfql_run(wrong[i], one_hop, NULL, NULL, NULL, &result, &error));
    BAD_HANDLE(gfql_explain(wrong[i], one_hop, NULL, NULL, NULL, &text, &error));
    BAD_HANDLE(gfql_validate(wrong[i], one_hop, NULL, NULL, NULL, &error));
    BAD_HANDLE(gfql_graph_export(wrong[i], GFQL_EDGES, NULL, &out, &error));
    BAD_HANDLE(gfql_graph_paths(wrong[i], NULL, NULL, &out, &error));
    BAD_HANDLE(gfql_graph_count_paths(wrong[i], NULL, &text, &error));
    BAD_HANDLE(gfql_graph_draw(wrong[i], "svg", NULL, NULL, &text, &size, &error));
    BAD_HANDLE(gfql_graph_metadata(wrong[i], &text, &error));
    BAD_HANDLE(gfql_graph_warnings(wrong[i], &text, &error));
    CHECK(!result && !text && !out.release);
    CHECK(gfql_graph_free(wrong[i]) == (wrong[i] ? GFQL_INVALID_ARGUMENT : GFQL_OK));
  }
  BAD_HANDLE(gfql_run(graph, (gfql_query *)graph, NULL, NULL, NULL, &result, &error));
  BAD_HANDLE(gfql_run(graph, one_hop, NULL, NULL, (gfql_cancel *)graph, &result, &error));
  BAD_HANDLE(gfql_stream_next(&stream, NULL, &batch, &error));
  BAD_HANDLE(gfql_stream_next(NULL, NULL, &batch, &error));
  CHECK(gfql_cancel_trigger(NULL) == GFQL_INVALID_ARGUMENT);
  CHECK(gfql_query_free((gfql_query *)graph) == GFQL_INVALID_ARGUMENT);

  BAD_ARGUMENT(gfql_run(graph, one_hop, NULL, NULL, NULL, NULL, &error));
  BAD_ARGUMENT(gfql_run(graph, one_hop, NULL, "{\"treads\": 2}", NULL, &result, &error));
  BAD_ARGUMENT(gfql_run(graph, one_hop, NULL, "{\"threads\": -2}", NULL, &result, &error));
  BAD_ARGUMENT(gfql_run(graph, one_hop, NULL, "threads=2", NULL, &result, &error));
  BAD_ARGUMENT(gfql_graph_export(graph, GFQL_EDGES, NULL, NULL, &error));
  BAD_ARGUMENT(gfql_graph_draw(graph, NULL, NULL, NULL, &text, &size, &error));
  BAD_ARGUMENT(gfql_graph_draw(graph, "svg", NULL, NULL, &text, NULL, &error));
  BAD_ARGUMENT(gfql_prepare(NULL, NULL, &error));
  BAD_ARGUMENT(gfql_graph_from_streams(&stream, NULL, keys(), NULL, NULL, &error));
  BAD_ARGUMENT(gfql_graph_export(graph, 7, NULL, &stream, &error));
  CHECK(gfql_run(NULL, NULL, NULL, NULL, NULL, NULL, NULL) == GFQL_INVALID_ARGUMENT);

  CHECK(rows_of(graph, GFQL_EDGES) == ROWS && gfql_graph_free(graph) == GFQL_OK && outstanding == 0);
}

static void errors_have_a_place(void) {
  gfql_query *query;
  gfql_error error;
  CHECK(gfql_prepare("[n(),\n e_foward()]", &query, &error) == GFQL_INVALID_QUERY);
  CHECK(error.line == 2 && error.column == 2 && error.offset == 7 && error.code[0] == 'E');
  CHECK(strstr(error.suggestion, "e_forward") && !strcmp(error.excerpt, " e_foward()]\n ^"));
  error.release(&error);
  CHECK(!error.release);
}

/* A column moved out of its batch outlives everything else, and is the producer's own memory. */
static void columns_outlive_their_graph(void) {
  struct ArrowSchema schema;
  struct ArrowArray input, batch;
  struct ArrowArrayStream stream;
  gfql_graph *graph;
  uint64_t schema_id = 0;
  make_schema(&schema);
  const int64_t *sources = make_batch(&input)->src;
  OK(gfql_graph_from_arrays(&schema, &input, NULL, NULL, keys(), &graph, &error));
  OK(gfql_graph_export(graph, GFQL_ROWS, NULL, &stream, &error));
  CHECK(!stream.release);
  OK(gfql_graph_export_known(graph, GFQL_EDGES, NULL, &schema_id, &batch, &stream, &error));
  CHECK(schema_id && !batch.release && drain(&stream) == ROWS);
  OK(gfql_graph_export_known(graph, GFQL_EDGES, NULL, &schema_id, &batch, &stream, &error));
  CHECK(batch.release && !stream.release && gfql_graph_free(graph) == GFQL_OK);

  struct ArrowArray column = *batch.children[SRC];
  batch.children[SRC]->release = NULL;
  batch.release(&batch);
  CHECK(outstanding == 1 && column.buffers[1] == sources && sources[2] == 3);
  column.release(&column);
  CHECK(outstanding == 0);
}

static long answers;

static void *query_until_freed(void *graph) {
  gfql_graph *result;
  gfql_status status;
  while ((status = gfql_run(graph, one_hop, NULL, NULL, NULL, &result, NULL)) == GFQL_OK) {
    CHECK(rows_of(result, GFQL_EDGES) == 50 && gfql_graph_free(result) == GFQL_OK);
    __atomic_add_fetch(&answers, 1, __ATOMIC_SEQ_CST);
  }
  CHECK(status == GFQL_INVALID_ARGUMENT);
  return NULL;
}

static void freeing_under_running_calls(void) {
  enum { THREADS = 4 };
  for (long round = 0; round < 20; round++) {
    gfql_graph *graph = make_graph(50);
    pthread_t threads[THREADS];
    answers = 0;
    for (int i = 0; i < THREADS; i++) CHECK(!pthread_create(&threads[i], NULL, query_until_freed, graph));
    while (__atomic_load_n(&answers, __ATOMIC_SEQ_CST) < round) sched_yield();
    CHECK(gfql_graph_free(graph) == GFQL_OK);
    for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
    CHECK(outstanding == 0);
  }
}

static void preparing_keeps_to_its_limits(void) {
  gfql_query *query;
  gfql_cancel *cancel;
  OK(gfql_cancel_new(&cancel, &error));
  OK(gfql_prepare_with("n()", "{\"timeout\": 600, \"memory_limit\": 1000}", cancel, &query, &error));
  CHECK(gfql_query_free(query) == GFQL_OK);
  EXPECT(gfql_prepare_with("n()", "{\"timeout\": 0}", NULL, &query, &error), GFQL_TIMEOUT, "timeout");
  EXPECT(gfql_prepare_with("n()", "{\"memory_limit\": 1}", NULL, &query, &error), GFQL_LIMIT, "memory-limit");
  EXPECT(gfql_prepare_with("n()", "{\"threads\": 1}", NULL, &query, &error), GFQL_INVALID_ARGUMENT, "invalid-argument");
  CHECK(gfql_cancel_trigger(cancel) == GFQL_OK);
  EXPECT(gfql_prepare_with("n()", NULL, cancel, &query, &error), GFQL_CANCELLED, "cancelled");
  CHECK(!query && gfql_cancel_free(cancel) == GFQL_OK);
  BAD_HANDLE(gfql_prepare_with("n()", NULL, cancel, &query, &error));
}

static void *cancel_once_reading(void *cancel) {
  while (__atomic_load_n(&outstanding, __ATOMIC_SEQ_CST) < 100) sched_yield();
  CHECK(gfql_cancel_trigger(cancel) == GFQL_OK);
  return NULL;
}

static void an_endless_stream_is_cancelled(void) {
  struct ArrowArrayStream edges = make_stream(-1, 0);
  gfql_cancel *cancel;
  gfql_graph *graph;
  pthread_t thread;
  OK(gfql_cancel_new(&cancel, &error));
  CHECK(!pthread_create(&thread, NULL, cancel_once_reading, cancel));
  EXPECT(gfql_graph_from_streams(&edges, NULL, keys(), cancel, &graph, &error), GFQL_CANCELLED, "cancelled");
  pthread_join(thread, NULL);
  CHECK(gfql_cancel_free(cancel) == GFQL_OK && outstanding == 0);
}

static void a_forked_child_is_refused(void) {
  gfql_graph *graph = make_graph(1), *result;
  struct ArrowArrayStream stream;
  struct ArrowArray batch;
  OK(gfql_graph_export(graph, GFQL_EDGES, NULL, &stream, &error));
  OK(gfql_stream_next(&stream, NULL, &batch, &error));
  pid_t child = fork();
  if (child == 0) {
    struct ArrowArrayStream edges = make_stream(1, 0);
    EXPECT(gfql_run(graph, one_hop, NULL, NULL, NULL, &result, &error), GFQL_FORKED, "forked");
    EXPECT(gfql_graph_from_streams(&edges, NULL, keys(), NULL, &result, &error), GFQL_FORKED, "forked");
    CHECK(!edges.release && gfql_graph_free(graph) == GFQL_FORKED && gfql_abi_version() == GFQL_ABI_VERSION);
    batch.release(&batch);
    CHECK(stream.get_next(&stream, &batch) != 0 && strstr(stream.get_last_error(&stream), "forked"));
    stream.release(&stream);
    _exit(0);
  }
  int status;
  CHECK(waitpid(child, &status, 0) == child && status == 0);
  batch.release(&batch);
  stream.release(&stream);
  CHECK(rows_of(graph, GFQL_NODES) == 4 && gfql_graph_free(graph) == GFQL_OK && outstanding == 0);
}

int main(void) {
  CHECK(gfql_abi_version() == GFQL_ABI_VERSION && !strcmp(gfql_version(), GFQL_VERSION));
  one_hop = prepare("[n({'id': 2}), e_forward(), n()]");
  bad_handles();
  errors_have_a_place();
  columns_outlive_their_graph();
  freeing_under_running_calls();
  preparing_keeps_to_its_limits();
  an_endless_stream_is_cancelled();
  a_forked_child_is_refused();
  CHECK(gfql_query_free(one_hop) == GFQL_OK);
  puts("handles: ok");
  return 0;
}
