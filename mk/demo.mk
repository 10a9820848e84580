.PHONY: demo-python demo-c
demo: demo-python demo-c

demo-python: $(LIBRARY) $(call packages,demo)
	@$(PY) examples/demo.py $(if $(EDGES),'$(EDGES)')

# The C program reads plain text only.
DEMO_EDGES = build/edges.$(if $(findstring .csv,$(or $(EDGES),.csv)),csv,txt)

demo-c: build/reach
	@echo; echo "From C:"
	@gzip -dcf '$(or $(EDGES),examples/data/payments.csv)' > $(DEMO_EDGES)
	@$< $(DEMO_EDGES)

build/reach: examples/c/reach.c $(LIBRARY)
	$(call c_program,$<,build)
