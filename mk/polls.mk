# Go ignores a directory whose name starts with an underscore.
POLLS := build/_polls

.PHONY: check-polls bench-stopping
bench: bench-stopping

check-polls: LIBRARY = $(POLLS)/libgfql.so
check-polls: $(call packages,test) ## find loops that grow with their input and do not poll for cancellation
	$(call need,$(GO),Go 1.26 or later)
	mkdir -p $(POLLS)
	$(GO) run ./tests/polls/instrument '$(abspath $(POLLS))'
	GO='$(GO)' sh capi/build.sh '$(abspath $(POLLS))/libgfql.so' -overlay='$(abspath $(POLLS))/overlay.json'
	$(PY) tests/polls/check.py

bench-stopping: $(LIBRARY) $(call packages,test)
	$(PY) tests/polls/stopping.py
