GOLANGCI_LINT_VERSION := v2.12.2

.PHONY: test-go test-race lint-go
test: test-go test-race
lint: lint-go

test-go:
	$(call need,$(GO),Go 1.26 or later)
	$(GO) test -trimpath ./...

test-race:
	$(call need,$(GO),Go 1.26 or later)
	$(GO) test -trimpath -race -short ./...

lint-go: $(TOOLS)/golangci-lint
	$< run ./...

$(TOOLS)/golangci-lint:
	$(call need,$(GO),Go 1.26 or later)
	GOBIN='$(abspath $(TOOLS))' $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)
