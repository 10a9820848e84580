.PHONY: graphviz conformance-layouts pictures
conformance: conformance-layouts

# Without Graphviz, the Go tests that need it are skipped.
test-go test-race: graphviz

graphviz:
	$(call need,$(GO),Go 1.26 or later)
	$(GO) generate ./engine/calls/layout/graphviz

conformance-layouts: shared $(LIBRARY) $(call packages,layouts)
	SHARED='$(SHARED)' $(PY) -m pytest -q tests/conformance/test_layouts.py

pictures: $(LIBRARY) $(call packages,test) ## redraw docs/images
	$(PY) examples/picture.py docs/images/payments.svg
