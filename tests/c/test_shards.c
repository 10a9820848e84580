/* Two shards in one process: the loop that a host runs, what it must release, and misuse. */
#include "fixture.h"

enum { SHARDS = 2 };

/* Steps the tasks together until they are done, and frees them. Returns the number of rounds. */
static int complete(gfql_task **tasks, gfql_shard **shards) {
  int rounds = 0;
  for (;; rounds++) {
    char *names[SHARDS];
    for (int i = 0; i < SHARDS; i++) OK(gfql_task_step(tasks[i], NULL, &names[i], &error));
    if (!names[0] && !names[1]) break;
    CHECK(names[0] && names[1] && !strcmp(names[0], names[1]));
    for (uint32_t from = 0; from < SHARDS; from++) {
      gfql_text_free(names[from]);
      for (uint32_t to = 0; to < SHARDS; to++) {
        struct ArrowArrayStream message;
        OK(gfql_task_message(tasks[from], to, &message, &error));
        if (message.release) OK(gfql_task_receive(tasks[to], from, &message, &error));
        CHECK(!message.release);
      }
    }
  }
  for (int i = 0; i < SHARDS; i++) {
    char *warnings;
    OK(gfql_task_result(tasks[i], &shards[i], &warnings, &error));
    CHECK(!warnings && gfql_task_free(tasks[i]) == GFQL_OK);
  }
  return rounds;
}

static int64_t rows_on(gfql_shard **shards, gfql_table table) {
  int64_t rows = 0;
  for (int i = 0; i < SHARDS; i++) {
    struct ArrowArrayStream stream;
    OK(gfql_shard_export(shards[i], table, GFQL_OWN_ROWS, NULL, &stream, &error));
    rows += drain(&stream);
  }
  return rows;
}

static gfql_task *start_load(uint32_t index) {
  gfql_graph *slice = make_graph(1);
  gfql_task *task;
  OK(gfql_shard_load(slice, index, SHARDS, &task, &error));
  gfql_graph_free(slice);
  return task;
}

static void test_a_query(void) {
  gfql_task *tasks[SHARDS] = {start_load(0), start_load(1)};
  gfql_shard *input[SHARDS], *result[SHARDS];
  CHECK(complete(tasks, input) > 0);
  CHECK(outstanding == 0); /* the shards hold nothing of the slices */
  CHECK(rows_on(input, GFQL_NODES) == 4 && rows_on(input, GFQL_EDGES) == 2 * ROWS);

  char *json;
  gfql_query *query = prepare("[n({'id': 1}), e_forward(hops=2), n()]");
  OK(gfql_shard_steps(input[0], query, NULL, NULL, NULL, &json, &error));
  CHECK(strstr(json, "\"on\":\"shards\"") && strstr(json, "\"finishes\":false"));
  gfql_text_free(json);
  EXPECT(gfql_shard_steps(input[0], query, NULL, "{\"device\": \"cuda\"}", NULL, &json, &error), GFQL_INVALID_ARGUMENT,
         "invalid-argument");
  for (int i = 0; i < SHARDS; i++) {
    OK(gfql_shard_reduce(input[i], query, NULL, NULL, &tasks[i], &error));
    gfql_shard_free(input[i]);
  }
  gfql_query_free(query);
  CHECK(complete(tasks, result) > 0);
  CHECK(rows_on(result, GFQL_NODES) == 3 && rows_on(result, GFQL_EDGES) == 4);

  struct ArrowArrayStream stream;
  EXPECT(gfql_shard_export(result[0], GFQL_EDGES, GFQL_REMAINDER_ROWS, NULL, &stream, &error), GFQL_INVALID_ARGUMENT,
         "invalid-argument");
  EXPECT(gfql_graph_export((gfql_graph *)result[0], GFQL_EDGES, NULL, &stream, &error), GFQL_INVALID_ARGUMENT,
         "invalid-handle");
  for (int i = 0; i < SHARDS; i++) gfql_shard_free(result[i]);
}

static void test_misuse(void) {
  char *text;
  gfql_shard *shard;
  gfql_task *task = start_load(0);
  struct ArrowArrayStream stream = make_stream(1, 0);
  EXPECT(gfql_task_receive(task, 1, &stream, &error), GFQL_INVALID_ARGUMENT, "out-of-step");
  CHECK(!stream.release);
  OK(gfql_task_step(task, NULL, &text, &error));
  gfql_text_free(text);
  EXPECT(gfql_task_result(task, &shard, &text, &error), GFQL_INVALID_ARGUMENT, "out-of-step");
  EXPECT(gfql_task_message(task, SHARDS, &stream, &error), GFQL_INVALID_ARGUMENT, "invalid-argument");
  stream = make_stream(1, 0);
  OK(gfql_task_receive(task, 1, &stream, &error));
  EXPECT(gfql_task_step(task, NULL, &text, &error), GFQL_INVALID_ARGUMENT, "out-of-step");
  gfql_task_free(task);

  task = start_load(1);
  OK(gfql_task_step(task, NULL, &text, &error));
  gfql_text_free(text);
  CHECK(gfql_task_free(task) == GFQL_OK && gfql_task_free(task) == GFQL_INVALID_ARGUMENT);

  gfql_graph *plain = make_graph(1), *finished;
  EXPECT(gfql_graph_finish(plain, NULL, NULL, NULL, NULL, &finished, &error), GFQL_INVALID_ARGUMENT, "out-of-step");
  gfql_graph_free(plain);
}

int main(void) {
  test_a_query();
  test_misuse();
  CHECK(outstanding == 0);
  return 0;
}
