.PHONY: conformance-graphistry bench-graphistry
conformance: conformance-graphistry
bench: bench-graphistry

conformance-graphistry: shared $(LIBRARY) $(call packages,test)
	$(PY) tests/conformance/through_pygraphistry.py $(CASES:%='$(SHARED)/cases/gfql/%.jsonl')

bench-graphistry: $(LIBRARY) $(call packages,bench)
	$(PY) tests/bench/through_pygraphistry.py $(BENCH)
