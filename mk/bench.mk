.PHONY: bench-peers bench-shapes bench-scaling bench-bandwidth bench-boundary
bench: bench-peers bench-shapes bench-scaling bench-bandwidth bench-boundary

bench-peers: $(LIBRARY) $(call packages,bench)
	$(PY) tests/bench/bench.py --chart build/speed.svg $(BENCH)

bench-shapes: $(LIBRARY) $(call packages,bench)
	$(PY) tests/bench/shapes.py

bench-scaling: $(LIBRARY) $(call packages,bench)
	$(PY) tests/bench/scaling.py

bench-bandwidth:
	$(GO) test -trimpath -run '^$$' -bench 'Scan' ./engine/expr/filter

bench-boundary: $(LIBRARY) $(call packages,demo)
	$(PY) tests/bench/boundary.py
