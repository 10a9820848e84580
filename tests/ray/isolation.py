"""Starts Ray only where it can reach no network. As a script, brings loopback up where there is no `ip`."""

import contextlib
import fcntl
import os
import socket
import struct
import tempfile
from pathlib import Path

SIOCSIFFLAGS, IFF_UP = 0x8914, 1


@contextlib.contextmanager
def local_ray(**options):
    import ray

    routes = Path("/proc/net/route").read_text().splitlines()[1:]
    if routes or os.environ.get("RAY_USAGE_STATS_ENABLED") != "0":
        raise RuntimeError("Ray starts only in a loopback-only network namespace: use make test-ray or make bench-ray")
    # The folder holds sockets, whose paths must be short.
    with tempfile.TemporaryDirectory(prefix="ray", dir="/tmp", ignore_cleanup_errors=True) as folder:
        ray.init(address="local", include_dashboard=False, _temp_dir=folder, **options)
        try:
            yield
        finally:
            ray.shutdown()


if __name__ == "__main__":
    with socket.socket() as handle:
        fcntl.ioctl(handle, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))
