/* Whom does the first sender in an edge list reach in one or two steps?
 *
 *     cc reach.c $(pkg-config --cflags --libs gfql) -o reach && ./reach payments.csv
 *
 * Each line starts with a source and a destination; a .csv file has a header. A real program would
 * get its Arrow arrays from a library such as nanoarrow or DuckDB. These are built by hand. */
#include <gfql.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* An Arrow column of large strings: row i is bytes[offsets[i]] up to bytes[offsets[i + 1]]. */
typedef struct {
  int64_t rows, *offsets;
  char *bytes;
} text_column;

static void die(const char *what, const char *detail) {
  fprintf(stderr, "%s: %s\n", what, detail);
  exit(1);
}

static void check(gfql_status status, const gfql_error *error) {
  if (status != GFQL_OK) die(error->reason, error->message);
}

static void *allocate(size_t size) {
  void *memory = calloc(1, size);
  if (!memory) die("reach", "out of memory");
  return memory;
}

static char *read_file(const char *path, size_t *size) {
  FILE *file = fopen(path, "rb");
  if (!file || fseek(file, 0, SEEK_END) || ftell(file) < 0) die(path, "cannot be read");
  *size = (size_t)ftell(file);
  rewind(file);
  char *text = allocate(*size + 1);
  if (fread(text, 1, *size, file) != *size) die(path, "cannot be read");
  fclose(file);
  if (strlen(text) != *size) die(path, "is not a plain text file");
  return text;
}

static void read_edges(const char *path, text_column ends[2]) {
  size_t size;
  char *text = read_file(path, &size);
  int is_csv = strstr(path, ".csv") != NULL, at_header = is_csv;
  const char *separators = is_csv ? "," : " \t";
  for (int i = 0; i < 2; i++) ends[i] = (text_column){0, allocate((size / 2 + 2) * sizeof(int64_t)), allocate(size + 1)};
  for (char *line = strtok(text, "\r\n"); line; line = strtok(NULL, "\r\n")) {
    if (strchr("#%", line[strspn(line, " \t")])) continue; /* a comment, or blank */
    for (text_column *end = ends; !at_header && end < ends + 2; end++) {
      line += strspn(line, ", \t");
      size_t length = strcspn(line, separators);
      if (!length) die(path, "each line needs a source and a destination");
      memcpy(end->bytes + end->offsets[end->rows], line, length);
      end->offsets[end->rows + 1] = end->offsets[end->rows] + (int64_t)length;
      end->rows++;
      line += length;
    }
    at_header = 0;
  }
  free(text);
  if (!ends[0].rows) die(path, "has no edges");
}

/* main owns the memory and outlives the graph, so releasing only marks the struct. */
static void release_schema(struct ArrowSchema *schema) { schema->release = NULL; }
static void release_array(struct ArrowArray *array) { array->release = NULL; }

/* Values go into a query as JSON parameters, never as part of its text. */
static char *first_as_params(const text_column *column) {
  char *params = allocate(6 * (size_t)column->offsets[1] + 16), *at = params + sprintf(params, "{\"seed\": \"");
  for (int64_t i = 0; i < column->offsets[1]; i++) {
    unsigned char byte = (unsigned char)column->bytes[i];
    at += sprintf(at, byte < ' ' || byte == '"' || byte == '\\' ? "\\u%04x" : "%c", byte);
  }
  strcpy(at, "\"}");
  return params;
}

/* Prints the first rows of a table whose first two columns are large strings without nulls. */
static int64_t print_edges(struct ArrowArrayStream *stream) {
  int64_t count = 0;
  for (;;) {
    struct ArrowArray batch;
    gfql_error error;
    check(gfql_stream_next(stream, NULL, &batch, &error), &error);
    if (!batch.release) return count;
    for (int64_t row = 0; row < batch.length && count + row < 5; row++) {
      for (int i = 0; i < 2; i++) {
        const struct ArrowArray *column = batch.children[i];
        const int64_t *offsets = (const int64_t *)column->buffers[1] + column->offset + row;
        const char *bytes = column->buffers[2];
        printf(i ? " -> %.*s\n" : "  %.*s", (int)(offsets[1] - offsets[0]), bytes + offsets[0]);
      }
    }
    count += batch.length;
    batch.release(&batch);
  }
}

int main(int argc, char **argv) {
  if (argc != 2) die("usage", "reach EDGES");
  text_column ends[2];
  read_edges(argv[1], ends);

  int64_t rows = ends[0].rows;
  const void *no_nulls[] = {NULL}, *buffers[2][3];
  struct ArrowSchema fields[2], *field_list[] = {&fields[0], &fields[1]};
  struct ArrowArray columns[2], *column_list[] = {&columns[0], &columns[1]};
  for (int i = 0; i < 2; i++) {
    buffers[i][0] = NULL, buffers[i][1] = ends[i].offsets, buffers[i][2] = ends[i].bytes;
    fields[i] = (struct ArrowSchema){.format = "U", .name = i ? "dst" : "src", .release = release_schema};
    columns[i] = (struct ArrowArray){.length = rows, .n_buffers = 3, .buffers = buffers[i], .release = release_array};
  }
  struct ArrowSchema schema = {.format = "+s", .n_children = 2, .children = field_list, .release = release_schema};
  struct ArrowArray table = {.length = rows, .n_buffers = 1, .buffers = no_nulls, .n_children = 2,
                             .children = column_list, .release = release_array};

  gfql_error error;
  gfql_graph *graph, *result;
  gfql_query *query;
  gfql_keys keys = {.source = "src", .destination = "dst"};
  char *params = first_as_params(&ends[0]);
  check(gfql_graph_from_arrays(&schema, &table, NULL, NULL, &keys, &graph, &error), &error);
  check(gfql_prepare("[n({'id': $seed}), e_forward(hops=2), n()]", &query, &error), &error);
  check(gfql_run(graph, query, params, "{\"timeout\": 60}", NULL, &result, &error), &error);

  struct ArrowArrayStream edges;
  check(gfql_graph_export(result, GFQL_EDGES, NULL, &edges, &error), &error);
  printf("Whom does %.*s reach in one or two steps?\n", (int)ends[0].offsets[1], ends[0].bytes);
  printf("  ... along %" PRId64 " of the %" PRId64 " edges\n", print_edges(&edges), rows);

  edges.release(&edges);
  gfql_graph_free(result);
  gfql_query_free(query);
  gfql_graph_free(graph);
  free(params);
  for (int i = 0; i < 2; i++) free(ends[i].offsets), free(ends[i].bytes);
  return 0;
}
