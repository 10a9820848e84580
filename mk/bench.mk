.PHONY: bench-peers bench-boundary
bench: bench-peers bench-boundary

bench-peers: $(LIBRARY) $(call packages,bench)
	$(PY) tests/bench/bench.py $(BENCH)

bench-boundary: $(LIBRARY) $(call packages,demo)
	$(PY) tests/bench/boundary.py
