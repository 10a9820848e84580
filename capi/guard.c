#include "guard.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static int forked; /* set in the child while it has one thread */

static void note_fork(void) { forked = 1; }

__attribute__((constructor)) static void watch_fork(void) { pthread_atfork(NULL, NULL, note_fork); }

gfql_status guard_enter(gfql_error *error) {
  CLEAR(error);
  if (!forked) return GFQL_OK;
  return FAIL(error, GFQL_FORKED, "E505", "forked", "this process was forked after libgfql was loaded",
              "Start workers with spawn or forkserver, or first use the library after the fork");
}

static void release_error(gfql_error *error) {
  free(error->private_data);
  CLEAR(error);
}

gfql_status guard_fail(gfql_error *error, gfql_status status, const char *text, size_t size) {
  if (!error) return status;
  char *copy = malloc(size);
  text = copy ? memcpy(copy, text, size) : "E503\0memory-limit\0no memory is left to describe the error\0\0";
  *error = (gfql_error){.status = status, .release = release_error, .private_data = copy};
  const char **fields[] = {&error->code, &error->reason, &error->message, &error->suggestion, &error->excerpt};
  for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
    *fields[i] = text;
    text += strlen(text) + 1;
  }
  return status;
}

uint32_t gfql_abi_version(void) { return GFQL_ABI_VERSION; }

const char *gfql_version(void) { return GFQL_VERSION; }

void gfql_text_free(char *text) { free(text); }
