CASES  ?= chain multihop hop where let rows cypher call
RANDOM ?= chains:5000 where:20000 paths:5000
RANDOM_CYPHER ?= 2000

.PHONY: shared conformance-cases conformance-random conformance-cypher conformance-networkx
conformance: conformance-cases conformance-random conformance-cypher conformance-networkx

shared:
	@test -d '$(SHARED)/cases' || { echo "conformance needs the outside cases and graphs: set SHARED to their folder" >&2; exit 1; }

conformance-cases: shared $(LIBRARY) $(call packages,conformance)
	$(PY) tests/conformance/check.py cases $(CASES:%='$(SHARED)/cases/gfql/%.jsonl')

conformance-random: $(LIBRARY) $(call packages,conformance)
	set -e; for check in $(RANDOM); do $(PY) tests/conformance/check.py random $${check%:*} $${check#*:}; done

conformance-cypher: $(LIBRARY) $(call packages,conformance)
	$(PY) tests/conformance/random_cypher.py $(RANDOM_CYPHER)

conformance-networkx: shared $(LIBRARY) $(call packages,conformance)
	SHARED='$(SHARED)' $(PY) -m pytest -q tests/conformance/test_facebook.py
