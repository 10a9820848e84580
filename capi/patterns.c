/* The exported functions for patterns and pattern graphs. */
#include "patterns.h"

#include "_cgo_export.h"

int32_t host_classifier_ask(host_classifier *host, const char *pattern, gfql_class shape) {
  host->verdict = (gfql_verdict){.graph_class = shape};
  return host->classify(host->context, pattern, &host->verdict);
}

gfql_status gfql_patterns_convert(const char *text, gfql_notation from, gfql_notation to, gfql_cancel *cancel,
                                  char **out, gfql_error *error) {
  CLEAR(out);
  ENTER(error);
  return goPatternsConvert((char *)text, from, to, TOKEN(cancel), out, error);
}

gfql_status gfql_classify(const char *text, gfql_notation notation, gfql_cancel *cancel, char **json,
                          gfql_error *error) {
  CLEAR(json);
  ENTER(error);
  return goClassify((char *)text, notation, TOKEN(cancel), json, error);
}

gfql_status gfql_pattern_graph_new(gfql_pattern_graph **out, gfql_error *error) {
  CLEAR(out);
  ENTER(error);
  return goPatternGraphNew(TOKEN_OUT(out), error);
}

gfql_status gfql_pattern_graph_free(gfql_pattern_graph *patterns) {
  ENTER(NULL);
  return goPatternGraphFree(TOKEN(patterns));
}

gfql_status gfql_pattern_graph_merge(gfql_pattern_graph *patterns, const char *text, gfql_notation notation,
                                     const char *options, gfql_classifier classifier, void *context,
                                     gfql_cancel *cancel, gfql_error *error) {
  ENTER(error);
  host_classifier host = {.classify = classifier, .context = context};
  return goPatternGraphMerge(TOKEN(patterns), (char *)text, notation, (char *)options, classifier ? &host : NULL,
                             TOKEN(cancel), error);
}

gfql_status gfql_pattern_graph_summary(gfql_pattern_graph *patterns, char **json, gfql_error *error) {
  CLEAR(json);
  ENTER(error);
  return goPatternGraphSummary(TOKEN(patterns), json, error);
}

gfql_status gfql_pattern_graph_get(gfql_pattern_graph *patterns, gfql_collection collection, const char *identity,
                                   gfql_cancel *cancel, char **json, gfql_error *error) {
  CLEAR(json);
  ENTER(error);
  return goPatternGraphGet(TOKEN(patterns), collection, (char *)identity, TOKEN(cancel), json, error);
}

gfql_status gfql_pattern_graph_export(gfql_pattern_graph *patterns, gfql_collection collection, gfql_cancel *cancel,
                                      struct ArrowArrayStream *out, gfql_error *error) {
  CLEAR(out);
  ENTER(error);
  uintptr_t stream = 0;
  gfql_status status = goPatternGraphExport(TOKEN(patterns), collection, TOKEN(cancel), out ? &stream : NULL, error);
  return status ? status : stream_open(stream, out, error);
}

gfql_status gfql_graph_from_patterns(gfql_pattern_graph *patterns, gfql_cancel *cancel, gfql_graph **out,
                                     gfql_error *error) {
  CLEAR(out);
  ENTER(error);
  return goGraphFromPatterns(TOKEN(patterns), TOKEN(cancel), TOKEN_OUT(out), error);
}

gfql_status gfql_graph_walks(gfql_graph *graph, const char *options, gfql_notation notation, gfql_cancel *cancel,
                             char **text, gfql_error *error) {
  CLEAR(text);
  ENTER(error);
  return goGraphWalks(TOKEN(graph), (char *)options, notation, TOKEN(cancel), text, error);
}
