/* How Go reaches a classifier of the host's. */
#ifndef GFQL_PATTERNS_H
#define GFQL_PATTERNS_H

#include "guard.h"

/* It lives on the C stack, since a context may be any bits, which Go must never hold as a pointer. */
typedef struct host_classifier {
  gfql_classifier classify;
  void *context;
  gfql_verdict verdict;
} host_classifier;

/* Calls the classifier, leaving its answer in host->verdict. */
int32_t host_classifier_ask(host_classifier *host, const char *pattern, gfql_class shape);

#endif
