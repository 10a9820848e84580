# libgfql. `make help` lists the targets. Each area adds its own to test, lint and conformance in mk/.

PYTHON ?= python3
GO     ?= go
VENV   ?= .venv
TOOLS  ?= build/bin
SHARED ?= ../shared

LIBRARY := build/libgfql.so
SOURCES := go.mod go.sum include/gfql.h \
	$(shell find $(wildcard capi engine classifier cuda) -name testdata -prune -o -type f ! -name '*_test.go' -print)

# Python, on the checkout's package and library.
PY = PYTHONPATH='$(CURDIR)/bindings/python' GFQL_LIBRARY='$(CURDIR)/$(LIBRARY)' $(VENV)/bin/python

# $(call need,COMMAND,WHAT) stops with a message if a prerequisite is missing.
need = @command -v $(firstword $(1)) >/dev/null || { echo "make $@ needs $(2): $(1) was not found" >&2; exit 1; }

# $(call packages,NAME), as a prerequisite, installs requirements/NAME.txt into the environment.
packages = $(VENV)/.installed-$(1)

.DEFAULT_GOAL := build
.DELETE_ON_ERROR:
.PHONY: build demo test lint conformance bench clean help

build: $(LIBRARY) ## build/libgfql.so
demo: ## answer questions from the command line, Python and C; EDGES=file asks them of your graph
test: ## every test that needs no outside data
lint: ## golangci-lint, ruff, mypy and the C compiler's warnings
conformance: ## outside cases and random queries; SHARED=folder says where the cases are
bench: ## time libgfql beside its peers; BENCH='--suite chains' passes options

clean: ## remove what was built, and the checkout's Python environment
	rm -rf build dist .venv

help:
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | expand -t 14

$(LIBRARY): $(SOURCES)
	GO='$(GO)' capi/build.sh $@
	ln -sf libgfql.so $@.$(ABI)

ABI     := $(shell sed -n 's/^.define GFQL_ABI_VERSION //p' include/gfql.h)
VERSION := $(shell sed -n 's/^.define GFQL_VERSION "\(.*\)"/\1/p' include/gfql.h)

# An environment that is made here also finds the checkout's package.
$(VENV)/bin/python:
	$(call need,$(PYTHON),Python 3.10 or later)
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 10) and "make needs Python 3.10 or later: set PYTHON")'
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || { echo "make needs Python's venv module (Debian: python3-venv)" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)
	echo '$(CURDIR)/bindings/python' > "$$($@ -c 'import site; print(site.getsitepackages()[0])')/gfql.pth"

$(VENV)/.installed-%: requirements/%.txt requirements/pins.txt | $(VENV)/bin/python
	$(VENV)/bin/python -m pip install --quiet --disable-pip-version-check -r $< -c requirements/pins.txt
	@touch $@

include $(sort $(wildcard mk/*.mk))
