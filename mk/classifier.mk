# The gram cases, and the classifier beside the Rust reference implementation.

CLASSIFIER_TEST = GFQL_SHARED='$(abspath $(SHARED))' $(GO) test -trimpath -tags conformance -count=1 ./tests/classifier

.PHONY: conformance-classifier bench-classifier lint-classifier
conformance: conformance-classifier
bench: bench-classifier
lint: lint-classifier

conformance-classifier: shared
	$(call need,cargo,Rust)
	$(CLASSIFIER_TEST)

bench-classifier:
	$(call need,cargo,Rust)
	$(CLASSIFIER_TEST) -run '^$$' -bench . -benchtime 3x

lint-classifier: $(TOOLS)/golangci-lint
	$(call need,cargo,Rust)
	$< run --build-tags conformance ./tests/classifier
	cd tests/classifier/reference && cargo fmt --check && cargo clippy --quiet --locked -- -D warnings
