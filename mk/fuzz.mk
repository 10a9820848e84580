FUZZTIME ?= 1m

.PHONY: fuzz

# An input that fails is kept in its package's testdata/fuzz, from where `make test` replays it.
fuzz: ## fuzz each parser, and the running of queries, for FUZZTIME each
	$(call need,$(GO),Go 1.26 or later)
	grep -ro --include='*_test.go' '^func Fuzz[A-Za-z]*' engine classifier | while IFS=': ' read -r file _ target; do \
		$(GO) test -trimpath -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) "./$${file%/*}" || exit; \
	done
