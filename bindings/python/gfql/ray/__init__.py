"""Graphs larger than one machine, spread over the actors of a Ray cluster that is already running.

g = gfql.ray.Graph("payments/", source="src", destination="dst", shards=16)
g.query([n({"id": "ann"}), e_forward(hops=3), n()]).edges_dataset()
"""

import importlib.util

if importlib.util.find_spec("ray") is None:
    raise ModuleNotFoundError("gfql.ray needs Ray: pip install 'gfql[ray]'", name="ray")

from ._cluster import Traffic
from ._graph import Graph

__all__ = ["Graph", "Traffic"]
