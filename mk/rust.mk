# Every crate in the checkout builds in one folder, so that what they share is compiled once.
export CARGO_TARGET_DIR ?= $(CURDIR)/build/cargo

CRATE = cd bindings/rust && GFQL_LIB_DIR='$(CURDIR)/build'

.PHONY: test-rust test-rust-outside lint-rust
test: test-rust test-rust-outside
lint: lint-rust

test-rust: $(LIBRARY)
	$(call need,cargo,Rust 1.88 or later)
	$(CRATE) cargo test --quiet --locked

test-rust-outside: $(LIBRARY)
	$(call need,cargo,Rust 1.88 or later)
	MAKE='$(MAKE)' tests/install/rust.sh

lint-rust: $(LIBRARY)
	$(call need,cargo,Rust 1.88 or later)
	$(CRATE) cargo fmt --check
	$(CRATE) cargo clippy --quiet --locked --all-targets -- -D warnings
	$(CRATE) RUSTDOCFLAGS='-D warnings' cargo doc --quiet --locked --no-deps
