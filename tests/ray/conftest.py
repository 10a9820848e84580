import pytest
from isolation import local_ray


@pytest.fixture(scope="session", autouse=True)
def cluster():
    with local_ray(num_cpus=2, object_store_memory=200 << 20):
        yield


def pytest_unconfigure(config):
    counts = config.pluginmanager.get_plugin("terminalreporter").stats
    failed = len(counts.get("failed", ())) + len(counts.get("error", ()))
    print(f"{len(counts.get('passed', ()))} passed, {failed} failed")
