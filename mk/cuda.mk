# The CUDA back end. All but test-gpu needs no GPU and no toolkit: NVIDIA's tools come from PyPI.

# go-nvml wraps the functions that NVML has deprecated too.
test-go test-race: export CGO_CFLAGS ?= -O2 -g -Wno-deprecated-declarations

.PHONY: ptx test-cuda test-gpu lint-cuda
test: test-cuda
lint: lint-cuda

ptx: $(call packages,cuda) ## regenerate cuda/kernels/kernels.ptx and the NVML forwarders
	$(VENV)/bin/python cuda/codegen.py ptx
	$(VENV)/bin/python cuda/codegen.py nvml

test-cuda: $(LIBRARY) $(call packages,test) $(call packages,cuda)
	$(call need,$(CXX),a C++ compiler)
	$(PY) -m pytest -q tests/cuda

test-gpu: $(LIBRARY) $(call packages,test) ## compare a real GPU with the CPU, and time both; DEVICE=cuda:N chooses it
	$(PY) tests/cuda/gpu.py $(DEVICE)

lint-cuda:
	$(CC) -std=gnu11 $(WARNINGS) -fsyntax-only cuda/*.c
