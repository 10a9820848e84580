TCK ?= $(SHARED)/cases/tck/tck.jsonl

.PHONY: tck test-tck
conformance: tck
test: test-tck

tck: $(LIBRARY) $(call packages,test) ## openCypher TCK scenarios; TCK=file.jsonl, as tests/tck/convert.py writes it
	@test -f '$(TCK)' || { echo "make tck needs scenarios: run tests/tck/convert.py on an openCypher checkout, and set TCK" >&2; exit 1; }
	@$(PY) tests/tck/run.py '$(TCK)'

test-tck: $(LIBRARY) $(call packages,test)
	$(PY) -m pytest -q tests/tck
