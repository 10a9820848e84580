WARNINGS := -Wall -Wextra -Werror
C_TESTS  := $(patsubst tests/c/%.c,%,$(wildcard tests/c/test_*.c))

.PHONY: test-c test-header test-symbols test-checked lint-c
test: test-header test-symbols test-c test-checked
lint: lint-c

# $(call c_program,SOURCES,FOLDER,FLAGS) links $@ against the library in FOLDER.
c_program = $(CC) -std=c99 -pedantic $(WARNINGS) -g -O1 $(3) -Iinclude $(1) -o $@ -pthread -L$(2) -lgfql -Wl,-rpath,'$(CURDIR)/$(2)'

test-header:
	$(call need,$(CXX),a C++ compiler)
	$(CC) -std=c99 -pedantic $(WARNINGS) -fsyntax-only -x c include/gfql.h
	$(CXX) -std=c++11 -pedantic $(WARNINGS) -fsyntax-only -x c++ include/gfql.h

# The library, the header and the committed list must name the same functions.
test-symbols: $(LIBRARY)
	LC_ALL=C sort tests/c/symbols.txt > build/symbols.txt
	nm -D --defined-only $< | awk '{print $$3}' | LC_ALL=C sort | diff build/symbols.txt -
	sed -n 's/^GFQL_API [^(]*\(gfql_[a-z0-9_]*\)(.*/\1/p' include/gfql.h | LC_ALL=C sort | diff build/symbols.txt -

test-c: $(C_TESTS:%=build/tests/%)
	set -e; for test in $^; do $$test; done

build/tests/%: tests/c/%.c $(wildcard tests/c/*.h) $(LIBRARY)
	@mkdir -p $(@D)
	$(call c_program,$<,build)

# The same tests with cgo's full pointer checks, and with our C code under AddressSanitizer.
CHECKED := build/checked
ASAN    := -fsanitize=address -fno-omit-frame-pointer

test-checked: $(C_TESTS:%=$(CHECKED)/%) $(call packages,test)
	set -e; for test in $(filter $(CHECKED)/%,$^); do $$test; done
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" ASAN_OPTIONS=detect_leaks=0 \
		PYTHONPATH=bindings/python GFQL_LIBRARY=$(CHECKED)/libgfql.so $(VENV)/bin/python -m pytest -q tests/python/test_types.py

$(CHECKED)/libgfql.so: $(SOURCES)
	GO='$(GO)' GFQL_LDFLAGS= GOEXPERIMENT=cgocheck2 CGO_CFLAGS='-O1 -g $(ASAN)' CGO_LDFLAGS='$(ASAN)' capi/build.sh $@
	ln -sf libgfql.so $@.$(ABI)

$(CHECKED)/test_%: tests/c/test_%.c $(wildcard tests/c/*.h) $(CHECKED)/libgfql.so
	$(call c_program,$<,$(CHECKED),$(ASAN))

lint-c:
	@mkdir -p build/cgo
	cd capi && $(GO) tool cgo -objdir ../build/cgo -- -I. $$($(GO) list -f '{{join .CgoFiles " "}}' .)
	$(CC) -std=gnu11 $(WARNINGS) -fsyntax-only -Iinclude -Icapi -Ibuild/cgo capi/*.c capi/*/*.c
	$(CC) -std=c99 -pedantic $(WARNINGS) -fsyntax-only -Iinclude tests/c/*.c examples/c/*.c
