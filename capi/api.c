/* The exported functions for graphs, queries and tokens. Each clears its outputs and enters Go. */
#include "_cgo_export.h"
#include "guard.h"

gfql_status gfql_cancel_new(gfql_cancel **out, gfql_error *error) {
  CLEAR(out);
  ENTER(error);
  return goCancelNew(TOKEN_OUT(out), error);
}

gfql_status gfql_cancel_trigger(gfql_cancel *cancel) {
  ENTER(NULL);
  return goCancelTrigger(TOKEN(cancel));
}

gfql_status gfql_cancel_free(gfql_cancel *cancel) {
  ENTER(NULL);
  return goCancelFree(TOKEN(cancel));
}

gfql_status gfql_graph_from_streams(struct ArrowArrayStream *edges, struct ArrowArrayStream *nodes,
                                    const gfql_keys *keys, gfql_cancel *cancel, gfql_graph **out, gfql_error *error) {
  CLEAR(out);
  gfql_status status = guard_enter(error);
  if (!status) status = goGraphFromStreams(edges, nodes, (gfql_keys *)keys, TOKEN(cancel), TOKEN_OUT(out), error);
  CONSUME(edges);
  CONSUME(nodes);
  return status;
}

gfql_status gfql_graph_from_arrays(struct ArrowSchema *edge_schema, struct ArrowArray *edges,
                                   struct ArrowSchema *node_schema, struct ArrowArray *nodes, const gfql_keys *keys,
                                   gfql_graph **out, gfql_error *error) {
  CLEAR(out);
  gfql_status status = guard_enter(error);
  if (!status) {
    status = goGraphFromArrays(edge_schema, edges, node_schema, nodes, (gfql_keys *)keys, TOKEN_OUT(out), error);
  }
  CONSUME(edge_schema);
  CONSUME(edges);
  CONSUME(node_schema);
  CONSUME(nodes);
  return status;
}

gfql_status gfql_graph_free(gfql_graph *graph) {
  ENTER(NULL);
  return goGraphFree(TOKEN(graph));
}

gfql_status gfql_graph_metadata(gfql_graph *graph, char **json, gfql_error *error) {
  CLEAR(json);
  ENTER(error);
  return goGraphMetadata(TOKEN(graph), json, error);
}

gfql_status gfql_prepare(const char *text, gfql_query **out, gfql_error *error) {
  return gfql_prepare_with(text, NULL, NULL, out, error);
}

gfql_status gfql_prepare_with(const char *text, const char *options, gfql_cancel *cancel, gfql_query **out,
                              gfql_error *error) {
  CLEAR(out);
  ENTER(error);
  return goPrepare((char *)text, (char *)options, TOKEN(cancel), TOKEN_OUT(out), error);
}

gfql_status gfql_query_free(gfql_query *query) {
  ENTER(NULL);
  return goQueryFree(TOKEN(query));
}

gfql_status gfql_run(gfql_graph *graph, gfql_query *query, const char *params, const char *options,
                     gfql_cancel *cancel, gfql_graph **out, gfql_error *error) {
  CLEAR(out);
  ENTER(error);
  return goRun(TOKEN(graph), TOKEN(query), (char *)params, (char *)options, TOKEN(cancel), TOKEN_OUT(out), error);
}

gfql_status gfql_explain(gfql_graph *graph, gfql_query *query, const char *params, const char *options,
                         gfql_cancel *cancel, char **text, gfql_error *error) {
  CLEAR(text);
  ENTER(error);
  return goExplain(TOKEN(graph), TOKEN(query), (char *)params, (char *)options, TOKEN(cancel), text, error);
}

gfql_status gfql_validate(gfql_graph *graph, gfql_query *query, const char *params, const char *options,
                          gfql_cancel *cancel, gfql_error *error) {
  ENTER(error);
  return goValidate(TOKEN(graph), TOKEN(query), (char *)params, (char *)options, TOKEN(cancel), error);
}

gfql_status gfql_graph_warnings(gfql_graph *graph, char **json, gfql_error *error) {
  CLEAR(json);
  ENTER(error);
  return goGraphWarnings(TOKEN(graph), json, error);
}

gfql_status gfql_graph_count_paths(gfql_graph *graph, gfql_cancel *cancel, char **digits, gfql_error *error) {
  CLEAR(digits);
  ENTER(error);
  return goGraphCountPaths(TOKEN(graph), TOKEN(cancel), digits, error);
}

gfql_status gfql_graph_draw(gfql_graph *graph, const char *format, const char *options, gfql_cancel *cancel,
                            char **bytes, uint64_t *size, gfql_error *error) {
  CLEAR(bytes);
  CLEAR(size);
  ENTER(error);
  return goGraphDraw(TOKEN(graph), (char *)format, (char *)options, TOKEN(cancel), bytes, size, error);
}

gfql_status gfql_devices(char **json, gfql_error *error) {
  CLEAR(json);
  ENTER(error);
  return goDevices(json, error);
}
