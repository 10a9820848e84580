.PHONY: test-python lint-python
test: test-python
lint: lint-python

test-python: $(LIBRARY) $(call packages,test)
	$(PY) -m pytest -q tests/python

lint-python: $(call packages,lint)
	$(VENV)/bin/python -m ruff check .
	$(VENV)/bin/python -m ruff format --check .
	$(VENV)/bin/python -m mypy
