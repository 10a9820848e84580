.PHONY: conformance-algorithms
conformance: conformance-algorithms

conformance-algorithms: shared $(LIBRARY) $(call packages,conformance)
	SHARED='$(SHARED)' $(PY) -m pytest -q tests/conformance/test_algorithms.py
