.PHONY: demo-python demo-c
demo: demo-python demo-c

demo-python: $(LIBRARY) $(call packages,demo)
	@$(PY) examples/demo.py $(if $(EDGES),'$(EDGES)')

demo-c: build/reach
	@echo; echo "From C:"
	@$< '$(or $(EDGES),examples/data/payments.csv)'

build/reach: examples/c/reach.c $(LIBRARY)
	$(call c_program,$<,build)
