/* Import, query and release, many times over: every callback runs once, and memory stays flat. */
#include "fixture.h"

#include <unistd.h>

#ifdef __SANITIZE_ADDRESS__
enum { CYCLES = 5000, MEASURED = 0 }; /* its quarantine holds on to freed memory, and it finds leaks itself */
#else
enum { CYCLES = 100000, MEASURED = 1 };
#endif

/* After the first fifth, 100 bytes lost in each cycle would pass this. */
static const long ALLOWED_GROWTH = 6L << 20;

static long resident_bytes(void) {
  long pages = 0;
  FILE *statm = fopen("/proc/self/statm", "r");
  CHECK(statm && fscanf(statm, "%*d %ld", &pages) == 1);
  fclose(statm);
  return pages * sysconf(_SC_PAGESIZE);
}

static void cycle(int number) {
  int batches = 1 + number % 2;
  gfql_graph *graph = make_graph(batches), *result = NULL;
  gfql_query *query = prepare("[n({'id': $seed}), e_forward(hops=2), n()]");
  gfql_cancel *cancel;
  struct ArrowArrayStream stream;
  OK(gfql_cancel_new(&cancel, &error));

  switch (number % 7) {
    case 0:
      CHECK(gfql_cancel_trigger(cancel) == GFQL_OK);
      EXPECT(gfql_run(graph, query, "{\"seed\": 1}", NULL, cancel, &result, &error), GFQL_CANCELLED, "cancelled");
      break;
    case 1:
      EXPECT(gfql_run(graph, query, "{\"seed\": \"one\"}", NULL, cancel, &result, &error), GFQL_INVALID_QUERY,
             "type-mismatch");
      break;
    case 2:
      stream = make_stream(2, 1);
      EXPECT(gfql_graph_from_streams(&stream, NULL, keys(), cancel, &result, &error), GFQL_INVALID_DATA, "stream-failed");
      break;
    case 3: /* a stream that is never read */
      OK(gfql_graph_export(graph, GFQL_EDGES, cancel, &stream, &error));
      stream.release(&stream);
      break;
    default:
      OK(gfql_run(graph, query, "{\"seed\": 1}", NULL, cancel, &result, &error));
  }
  CHECK(gfql_graph_free(graph) == GFQL_OK && gfql_query_free(query) == GFQL_OK && gfql_cancel_free(cancel) == GFQL_OK);
  if (result) {
    CHECK(rows_of(result, GFQL_NODES) == 3 && rows_of(result, GFQL_EDGES) == 2 * batches);
    OK(gfql_graph_paths(result, NULL, NULL, &stream, &error));
    CHECK(gfql_graph_free(result) == GFQL_OK);
    CHECK(drain(&stream) == batches + batches * batches);
  }
  CHECK(outstanding == 0);
}

int main(void) {
  long settled = 0;
  for (int i = 0; i < CYCLES; i++) {
    if (i == CYCLES / 5) settled = resident_bytes();
    cycle(i);
  }
  long growth = resident_bytes() - settled;
  printf("cycles: %d, with resident memory changing by %ld KiB\n", CYCLES, growth / 1024);
  CHECK(!MEASURED || growth < ALLOWED_GROWTH);
  return 0;
}
