FUZZTIME ?= 1m

.PHONY: fuzz

# An input that fails is kept in its package's testdata/fuzz, from where `make test` replays it.
# By default, the fuzzer would spend up to a minute on shrinking each input that reaches new code.
fuzz: ## fuzz each parser, and the running of queries, for FUZZTIME each
	$(call need,$(GO),Go 1.26 or later)
	grep -ro --include='*_test.go' '^func Fuzz[A-Za-z]*' engine classifier | while IFS=': ' read -r file _ target; do \
		$(GO) test -trimpath -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 100x "./$${file%/*}" || exit; \
	done
