# Random Cypher beside Ladybug, and the time of single queries in Go.

.PHONY: conformance-ladybug bench-cypher
conformance: conformance-ladybug
bench: bench-cypher

conformance-ladybug: $(LIBRARY) $(call packages,conformance)
	$(PY) -m pytest -q tests/conformance/test_ladybug.py

bench-cypher:
	$(GO) test -trimpath -run '^$$' -bench Cypher -benchtime 0.3s ./engine
