/* Patterns through the C API: custom classifiers, their tags, and bad arguments. */
#include "fixture.h"

/* Files teams under GOther, and fails or gives a bad class for the patterns that ask for it. */
static int32_t find_teams(void *context, const char *pattern, gfql_verdict *verdict) {
  CHECK(context == (void *)1); /* a context need not be an address */
  CHECK(verdict->tag == 0 && verdict->tag_name == NULL);
  if (strstr(pattern, "\"Team\"")) {
    CHECK(verdict->graph_class == GFQL_GRELATIONSHIP);
    *verdict = (gfql_verdict){GFQL_GOTHER, UINT64_MAX, "team"};
  }
  if (strstr(pattern, "\"Odd\"")) verdict->graph_class = 256;
  return strstr(pattern, "\"Fail\"") != NULL;
}

static void check_text(char *text, const char *part) {
  if (!strstr(text, part)) fprintf(stderr, "%s lacks %s\n", text, part);
  CHECK(strstr(text, part));
  gfql_text_free(text);
}

#define MERGE(text, options) \
  gfql_pattern_graph_merge(patterns, text, GFQL_GRAM, options, find_teams, (void *)1, NULL, &error)

int main(void) {
  char *text;
  OK(gfql_classify("(a) (a)-->(b)-->(c)", GFQL_GRAM, NULL, &text, &error));
  check_text(text, "[\"GNode\",\"GWalk\"]");
  OK(gfql_patterns_convert("[{\"subject\": {\"identity\": \"a b\"}}]", GFQL_JSON, GFQL_GRAM, NULL, &text, &error));
  check_text(text, "(`a b`)\n");
  EXPECT(gfql_classify("(a", GFQL_GRAM, NULL, &text, &error), GFQL_INVALID_QUERY, "gram-syntax");
  CHECK(text == NULL);
  EXPECT(gfql_classify(NULL, GFQL_GRAM, NULL, &text, &error), GFQL_INVALID_ARGUMENT, "invalid-argument");
  EXPECT(gfql_classify("", 7, NULL, &text, &error), GFQL_INVALID_ARGUMENT, "invalid-argument");

  gfql_pattern_graph *patterns;
  OK(gfql_pattern_graph_new(&patterns, &error));
  OK(MERGE("(a)-[r]->(b) [red:Team | a, b]", "{\"policy\": \"strict\"}"));
  EXPECT(MERGE("(c) (:Fail)", NULL), GFQL_INVALID_ARGUMENT, "classifier-failed");
  EXPECT(MERGE("(c) (:Odd)", NULL), GFQL_INVALID_ARGUMENT, "classifier-failed");
  EXPECT(MERGE("(c)", "{\"polcy\": \"strict\"}"), GFQL_INVALID_ARGUMENT, "invalid-argument");
  gfql_cancel *cancel;
  OK(gfql_cancel_new(&cancel, &error));
  CHECK(gfql_cancel_trigger(cancel) == GFQL_OK);
  EXPECT(gfql_pattern_graph_merge(patterns, "(c)", GFQL_GRAM, NULL, NULL, NULL, cancel, &error), GFQL_CANCELLED,
         "cancelled");
  gfql_cancel_free(cancel);
  OK(gfql_pattern_graph_summary(patterns, &text, &error));
  check_text(text, "\"counts\":[2,1,0,0,1,0]");
  OK(gfql_pattern_graph_get(patterns, GFQL_GOTHER, "red", NULL, &text, &error));
  check_text(text, "\"tag\":18446744073709551615}]");
  EXPECT(gfql_pattern_graph_get(patterns, 6, NULL, NULL, &text, &error), GFQL_INVALID_ARGUMENT, "invalid-argument");

  struct ArrowArrayStream stream;
  gfql_graph *graph, *result;
  OK(gfql_pattern_graph_export(patterns, GFQL_GOTHER, NULL, &stream, &error));
  OK(gfql_graph_from_patterns(patterns, NULL, &graph, &error));
  CHECK(gfql_pattern_graph_free(patterns) == GFQL_OK);
  EXPECT(MERGE("(c)", NULL), GFQL_INVALID_ARGUMENT, "invalid-handle");

  struct ArrowArray batch;
  OK(gfql_stream_next(&stream, NULL, &batch, &error));
  CHECK(batch.length == 1 && memcmp(batch.children[1]->buffers[2], "team", 4) == 0);
  batch.release(&batch);
  stream.release(&stream);

  gfql_query *query;
  OK(gfql_prepare("[n(), e_reverse(), n()]", &query, &error));
  OK(gfql_run(graph, query, NULL, NULL, NULL, &result, &error));
  OK(gfql_graph_walks(result, NULL, GFQL_GRAM, NULL, &text, &error));
  check_text(text, "(a)-[r]->(b)\n");
  gfql_query_free(query);
  gfql_graph_free(result);
  gfql_graph_free(graph);
  return 0;
}
