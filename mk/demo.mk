.PHONY: demo-command demo-python demo-c demo-edges
demo: demo-command demo-python demo-c

GFQL = $(PY) -m gfql
# OPTIONS passes more to the command, such as --source and --destination.
DEMO_GRAPH = --edges '$(or $(EDGES),examples/data/payments.csv)' $(OPTIONS)

demo-command: $(LIBRARY) $(call packages,demo)
	@echo "From the command line: the nodes with the most edges."
	@$(GFQL) query 'MATCH (a)--() RETURN a.id AS node, count(*) AS edges ORDER BY edges DESC, node LIMIT 5' $(DEMO_GRAPH)

# The command reads any file, and writes the plain ones that the other two programs read.
demo-edges: $(LIBRARY) $(call packages,demo)
	@$(GFQL) query 'MATCH (a)-->(b) RETURN a.id AS src, b.id AS dst' $(DEMO_GRAPH) -o build/edges.arrow
	@$(GFQL) query '[]' --edges build/edges.arrow --table edges -o build/edges.csv

demo-python: $(LIBRARY) $(call packages,demo) $(if $(EDGES),demo-edges)
	@echo; echo "From Python:"
	@$(PY) examples/demo.py $(if $(EDGES),build/edges.arrow)

demo-c: build/reach demo-edges
	@echo; echo "From C:"
	@$< build/edges.csv

build/reach: examples/c/reach.c $(LIBRARY)
	$(call c_program,$<,build)
