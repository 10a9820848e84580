# Ray looks for a route to the internet and for cloud metadata as it starts, so it runs only in a network
# namespace that has nothing but loopback.
isolated = RAY_USAGE_STATS_ENABLED=0 unshare $(if $(filter 0,$(shell id -u)),-n,-rn) \
	sh -c "ip link set lo up 2>/dev/null || $(VENV)/bin/python tests/ray/isolation.py; $(1)"

.PHONY: test-ray bench-ray
test: test-ray

test-ray: $(LIBRARY) $(call packages,ray) ## gfql.ray against one engine, on a local Ray without a network
	$(call need,unshare,util-linux)
	$(call isolated,SAMPLES=ray $(PY) -m pytest -q tests/ray tests/python/test_docs.py::test_samples)

bench-ray: $(LIBRARY) $(call packages,ray) ## memory, rounds and bytes of 20 million edges on 1, 2 and 4 shards
	$(call need,unshare,util-linux)
	$(call isolated,$(PY) tests/ray/bench.py $(BENCH))
