.PHONY: graphviz

# Without Graphviz, the Go tests that need it are skipped.
test-go test-race: graphviz

graphviz:
	$(call need,$(GO),Go 1.26 or later)
	$(GO) generate ./engine/calls/layout/graphviz
