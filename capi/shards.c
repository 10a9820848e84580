/* The exported functions for shards and their tasks. */
#include "_cgo_export.h"
#include "guard.h"

gfql_status gfql_shard_load(gfql_graph *slice, uint32_t index, uint32_t count, gfql_task **out, gfql_error *error) {
  CLEAR(out);
  ENTER(error);
  return goShardLoad(TOKEN(slice), index, count, TOKEN_OUT(out), error);
}

gfql_status gfql_shard_steps(gfql_shard *shard, gfql_query *query, const char *params, const char *options,
                             gfql_cancel *cancel, char **json, gfql_error *error) {
  CLEAR(json);
  ENTER(error);
  return goShardSteps(TOKEN(shard), TOKEN(query), (char *)params, (char *)options, TOKEN(cancel), json, error);
}

gfql_status gfql_shard_reduce(gfql_shard *shard, gfql_query *query, const char *params, const char *options,
                              gfql_task **out, gfql_error *error) {
  CLEAR(out);
  ENTER(error);
  return goShardReduce(TOKEN(shard), TOKEN(query), (char *)params, (char *)options, TOKEN_OUT(out), error);
}

gfql_status gfql_shard_export(gfql_shard *shard, gfql_table table, gfql_portion portion, gfql_cancel *cancel,
                              struct ArrowArrayStream *out, gfql_error *error) {
  CLEAR(out);
  ENTER(error);
  uintptr_t token = 0;
  gfql_status status = goShardExport(TOKEN(shard), table, portion, TOKEN(cancel), out ? &token : NULL, error);
  return status ? status : stream_open(token, out, error);
}

gfql_status gfql_shard_free(gfql_shard *shard) {
  ENTER(NULL);
  return goShardFree(TOKEN(shard));
}

gfql_status gfql_task_step(gfql_task *task, gfql_cancel *cancel, char **round, gfql_error *error) {
  CLEAR(round);
  ENTER(error);
  return goTaskStep(TOKEN(task), TOKEN(cancel), round, error);
}

gfql_status gfql_task_message(gfql_task *task, uint32_t to, struct ArrowArrayStream *out, gfql_error *error) {
  CLEAR(out);
  ENTER(error);
  uintptr_t token = 0;
  gfql_status status = goTaskMessage(TOKEN(task), to, out ? &token : NULL, error);
  return status ? status : stream_open(token, out, error);
}

gfql_status gfql_task_receive(gfql_task *task, uint32_t from, struct ArrowArrayStream *message, gfql_error *error) {
  gfql_status status = guard_enter(error);
  if (!status) status = goTaskReceive(TOKEN(task), from, message, error);
  CONSUME(message);
  return status;
}

gfql_status gfql_task_result(gfql_task *task, gfql_shard **out, char **warnings, gfql_error *error) {
  CLEAR(out);
  CLEAR(warnings);
  ENTER(error);
  return goTaskResult(TOKEN(task), TOKEN_OUT(out), warnings, error);
}

gfql_status gfql_task_free(gfql_task *task) {
  ENTER(NULL);
  return goTaskFree(TOKEN(task));
}

gfql_status gfql_graph_finish(gfql_graph *gathered, gfql_query *query, const char *params, const char *options,
                              gfql_cancel *cancel, gfql_graph **out, gfql_error *error) {
  CLEAR(out);
  ENTER(error);
  return goGraphFinish(TOKEN(gathered), TOKEN(query), (char *)params, (char *)options, TOKEN(cancel), TOKEN_OUT(out),
                       error);
}
