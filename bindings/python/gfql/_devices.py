"""The GPUs that a query can use."""

from __future__ import annotations

import json
from typing import NamedTuple

from ._native import Text, call, library


class Device(NamedTuple):
    """A GPU at one moment. Memory is in bytes and utilization in percent; what NVML does not report is None."""

    device: str
    model: str
    uuid: str
    compute_capability: str
    cuda_version: str
    compute_mode: str
    memory: int
    free_memory: int | None
    held_memory: int
    utilization: int | None
    problem: str | None


def devices() -> list[Device]:
    """Lists the GPUs that `device=` can name: none if there is no NVIDIA driver."""
    listed = Text()
    call(library().gfql_devices, listed)
    return [Device(*(found[field] for field in Device._fields)) for found in json.loads(listed.read())]
