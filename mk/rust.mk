# Every crate in the checkout builds in one folder, so that what they share is compiled once.
export CARGO_TARGET_DIR ?= $(CURDIR)/build/cargo
