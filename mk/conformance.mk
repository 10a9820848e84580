CASES  ?= chain multihop hop where let rows cypher call
RANDOM ?= chains:5000 where:20000 paths:5000

.PHONY: shared conformance-cases conformance-random conformance-networkx
conformance: conformance-cases conformance-random conformance-networkx

shared:
	@test -d '$(SHARED)/cases' || { echo "conformance needs the outside cases and graphs: set SHARED to their folder" >&2; exit 1; }

conformance-cases: shared $(LIBRARY) $(call packages,conformance)
	$(PY) tests/conformance/check.py cases $(CASES:%='$(SHARED)/cases/gfql/%.jsonl')

conformance-random: $(LIBRARY) $(call packages,conformance)
	set -e; for check in $(RANDOM); do $(PY) tests/conformance/check.py random $${check%:*} $${check#*:}; done

conformance-networkx: shared $(LIBRARY) $(call packages,conformance)
	SHARED='$(SHARED)' $(PY) -m pytest -q tests/conformance/test_facebook.py
