/* The Arrow streams that the library gives out, and the functions that make them. */
#include <errno.h>
#include <stdlib.h>

#include "_cgo_export.h"
#include "guard.h"

typedef struct {
  uintptr_t token;
  gfql_error last; /* for get_last_error */
} stream_state;

static gfql_error *fresh_error(stream_state *state) {
  if (state->last.release) state->last.release(&state->last);
  return &state->last;
}

static int errno_of(gfql_status status) {
  switch (status) {
    case GFQL_OK: return 0;
    case GFQL_CANCELLED: return ECANCELED;
    case GFQL_TIMEOUT: return ETIMEDOUT;
    case GFQL_LIMIT: return ENOMEM;
    case GFQL_FORKED:
    case GFQL_INTERNAL: return EIO;
    default: return EINVAL;
  }
}

static int get_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out) {
  return errno_of(gfql_stream_schema(stream, out, fresh_error(stream->private_data)));
}

static int get_next(struct ArrowArrayStream *stream, struct ArrowArray *out) {
  return errno_of(gfql_stream_next(stream, NULL, out, fresh_error(stream->private_data)));
}

static const char *get_last_error(struct ArrowArrayStream *stream) {
  return ((stream_state *)stream->private_data)->last.message;
}

static void release(struct ArrowArrayStream *stream) {
  stream_state *state = stream->private_data;
  stream->release = NULL;
  if (!guard_enter(NULL)) goStreamFree(state->token);
  fresh_error(state);
  free(state);
}

gfql_status stream_open(uintptr_t token, struct ArrowArrayStream *out, gfql_error *error) {
  if (!token) return GFQL_OK;
  stream_state *state = calloc(1, sizeof *state);
  if (!state) {
    goStreamFree(token);
    return FAIL(error, GFQL_LIMIT, "E503", "memory-limit", "no memory is left for a stream", "");
  }
  state->token = token;
  *out = (struct ArrowArrayStream){get_schema, get_next, get_last_error, release, state};
  return GFQL_OK;
}

/* A stream that is not ours, or is released, has the NULL token. */
static uintptr_t token_of(const struct ArrowArrayStream *stream) {
  int ours = stream && stream->release && stream->get_next == get_next;
  return ours ? ((const stream_state *)stream->private_data)->token : 0;
}

gfql_status gfql_stream_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out, gfql_error *error) {
  CLEAR(out);
  ENTER(error);
  return goStreamSchema(token_of(stream), out, error);
}

gfql_status gfql_stream_next(struct ArrowArrayStream *stream, gfql_cancel *cancel, struct ArrowArray *out,
                             gfql_error *error) {
  CLEAR(out);
  ENTER(error);
  return goStreamNext(token_of(stream), TOKEN(cancel), out, error);
}

gfql_status gfql_graph_export_known(gfql_graph *graph, gfql_table table, gfql_cancel *cancel, uint64_t *schema_id,
                                    struct ArrowArray *batch, struct ArrowArrayStream *stream, gfql_error *error) {
  CLEAR(batch);
  CLEAR(stream);
  ENTER(error);
  uintptr_t token = 0;
  gfql_status status = goGraphExport(TOKEN(graph), table, TOKEN(cancel), schema_id, batch, stream ? &token : NULL, error);
  return status ? status : stream_open(token, stream, error);
}

gfql_status gfql_graph_export(gfql_graph *graph, gfql_table table, gfql_cancel *cancel, struct ArrowArrayStream *out,
                              gfql_error *error) {
  uint64_t unknown = 0;
  struct ArrowArray unused;
  return gfql_graph_export_known(graph, table, cancel, &unknown, &unused, out, error);
}

gfql_status gfql_graph_paths(gfql_graph *graph, const char *options, gfql_cancel *cancel, struct ArrowArrayStream *out,
                             gfql_error *error) {
  CLEAR(out);
  ENTER(error);
  uintptr_t token = 0;
  gfql_status status = goGraphPaths(TOKEN(graph), (char *)options, TOKEN(cancel), out ? &token : NULL, error);
  return status ? status : stream_open(token, out, error);
}
