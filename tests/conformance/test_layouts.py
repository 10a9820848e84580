"""Geometric layouts against pygraphistry, force layouts against igraph, and umap against umap-learn."""

import os
from pathlib import Path

import gfql
import graphistry
import igraph
import numpy as np
import pandas as pd
import pytest
from gfql import call
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform
from sklearn.datasets import load_digits
from sklearn.manifold import trustworthiness

# umap-learn 0.6.1 on the digits, with the call's defaults. UMAP_LEARN=1 measures it again, if it is installed.
UMAP_LEARN_TRUSTWORTHINESS = 0.9865


@pytest.fixture(scope="module")
def edges():
    table = pd.read_csv(Path(os.environ["SHARED"], "data", "lesmiserables.csv"))
    return table.set_axis(["src", "dst", *table.columns[2:]], axis=1)


@pytest.fixture(scope="module")
def nodes(edges):
    ids, random = pd.unique(edges[["src", "dst"]].to_numpy().ravel()), np.random.default_rng(1)
    count = len(ids)
    return pd.DataFrame(
        {
            "id": ids,
            "score": random.normal(50, 20, count),
            "kind": random.choice(list("pqrs"), count),
            "seen": pd.Timestamp("2024-02-03 04:05:06") + pd.to_timedelta(random.integers(0, 9e6, count), unit="s"),
            "latitude": random.uniform(-80, 80, count),
            "longitude": random.uniform(-180, 180, count),
            "x": random.normal(size=count),
            "y": random.normal(size=count),
        }
    )


def assert_same(edges, nodes, name, params, columns=("x", "y")):
    ours = gfql.Graph(edges, nodes=nodes).query([call(name, params)])
    theirs = getattr(graphistry.edges(edges, "src", "dst").nodes(nodes, "id"), name)(**params)
    placed = ours.nodes.to_pandas().set_index("id")
    for column in columns:
        expected = theirs._nodes.set_index("id").loc[placed.index, column]
        np.testing.assert_allclose(placed[column], expected, rtol=1e-9, atol=1e-6, err_msg=column)
    return ours, theirs


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("ring_continuous_layout", {}),
        ("ring_continuous_layout", {"ring_col": "latitude", "reverse": True, "min_r": 5, "max_r": 50, "num_rings": 3}),
        ("ring_continuous_layout", {"ring_col": "score", "v_start": 10.0, "v_end": 90.0, "v_step": 20.0}),
        ("ring_continuous_layout", {"ring_col": "score", "normalize_ring_col": False, "ring_step": 300}),
        ("ring_continuous_layout", {"ring_col": "score", "axis": ["low", "middle", "high"]}),
        ("ring_categorical_layout", {"ring_col": "kind"}),
        ("ring_categorical_layout", {"ring_col": "kind", "order": list("szqr"), "reverse": True}),
        ("ring_categorical_layout", {"ring_col": "kind", "order": list("szq"), "combine_unhandled": True}),
        ("ring_categorical_layout", {"ring_col": "kind", "order": list("szqr"), "drop_empty": False}),
        ("ring_categorical_layout", {"ring_col": "kind", "order": list("sqr"), "append_unhandled": False}),
        ("time_ring_layout", {"time_col": "seen"}),
        ("time_ring_layout", {"time_col": "seen", "num_rings": 20, "reverse": True}),
        ("time_ring_layout", {"time_col": "seen", "time_unit": "D"}),
        ("time_ring_layout", {"time_col": "seen", "time_unit": "M", "min_r": 0}),
        ("time_ring_layout", {"time_col": "seen", "time_start": "2023-01-01T00:00:00", "time_end": "2025-01-01"}),
    ],
)
def test_rings(edges, nodes, name, params):
    ours, theirs = assert_same(edges, nodes, name, params, ("x", "y", "r"))
    axis = ours.metadata["encodings"]["axis"]["rows"]
    expected = theirs._complex_encodings["node_encodings"]["default"]["pointAxisEncoding"]["rows"]
    assert sorted(ring["r"] for ring in axis) == pytest.approx(sorted(ring["r"] for ring in expected))
    assert list(ours.nodes.column_names)[-3:] == ["x", "y", "r"]


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("circle_layout", {}),
        ("circle_layout", {"bounding_box": [10, -5, 300, 200]}),
        ("mercator_layout", {}),
        ("mercator_layout", {"scale_for_graphistry": False}),
        ("layout_igraph", {"layout": "circle"}),
        ("layout_igraph", {"layout": "grid"}),
        ("layout_igraph", {"layout": "grid", "params": {"width": 5}}),
        ("layout_igraph", {"layout": "star"}),
        ("layout_igraph", {"layout": "star", "params": {"center": 7}}),
    ],
)
def test_shapes(edges, nodes, name, params):
    assert_same(edges, nodes, name, params)


def random_tree(seed, count=25):
    random = np.random.default_rng(seed)
    edges = pd.DataFrame({"src": [random.integers(child) for child in range(1, count)], "dst": range(1, count)})
    return edges, pd.DataFrame({"id": range(count)})


@pytest.mark.parametrize("seed", range(20))
def test_trees(seed):
    assert_same(*random_tree(seed), "tree_layout", {"width": 80, "height": 7, "rotate": seed}, ("x", "y", "level"))
    assert_same(*random_tree(seed), "layout_igraph", {"layout": "tree"})
    assert_same(*random_tree(seed), "layout_igraph", {"layout": "rt_circular"})


def test_modularity_weights(edges, nodes):
    params = {"community_col": "kind", "cross_community_weight": 0.5}
    ours, theirs = assert_same(edges, nodes, "modularity_weighted_layout", params, ())
    pd.testing.assert_frame_equal(ours.edges.to_pandas(), theirs._edges, check_dtype=False)


def test_boxes(edges, nodes):
    ours, theirs = assert_same(edges, nodes, "group_in_a_box_layout", {"partition_key": "kind", "x": 3, "y": 4}, ())
    boxes = pd.DataFrame(theirs._partition_offsets)
    for kind, group in ours.nodes.to_pandas().groupby("kind"):
        middle = (group[["x", "y"]].min() + group[["x", "y"]].max()) / 2
        box = boxes.loc[kind]
        assert list(middle) == pytest.approx([box.x + box.dx / 2, -box.y - box.dy / 2])


def stress(points, lengths):
    """The mean squared relative error of distances against path lengths, at the best scale."""
    ratios = pdist(points) / lengths
    return 1 - ratios.mean() ** 2 / (ratios**2).mean()


@pytest.mark.parametrize(("layout", "slack"), [("fr", 1.1), ("kk", 1.05), ("mds", 1.01), ("auto", 1.05)])
def test_forces_are_as_faithful_as_igraphs(edges, nodes, layout, slack):
    theirs = igraph.Graph.DataFrame(edges[["src", "dst"]], directed=False, vertices=nodes[["id"]], use_vids=False)
    lengths = squareform(np.array(theirs.distances()))
    ours = gfql.Graph(edges, nodes=nodes).query([call("layout_igraph", {"layout": layout})]).nodes.to_pandas()
    usual = np.median([stress(theirs.layout(layout).coords, lengths) for _ in range(9)])
    assert stress(ours[["x", "y"]], lengths) <= slack * usual


@pytest.mark.parametrize("name", ["fa2_layout", "layout_cugraph"])
def test_force_atlas_draws_friends_and_communities_together(name):
    edges = pd.read_csv(Path(os.environ["SHARED"], "data", "facebook_combined.txt"), sep=" ", names=["src", "dst"])
    communities = call("compute_igraph", {"alg": "community_multilevel", "directed": False, "out_col": "community"})
    nodes = gfql.Graph(edges).query([communities, call(name)]).nodes.to_pandas().set_index("id").sort_index()
    points, community = nodes[["x", "y"]].to_numpy(), nodes["community"].to_numpy()
    lengths, apart = np.linalg.norm(points[edges.src] - points[edges.dst], axis=1), pdist(points)
    assert lengths.mean() < 0.15 * apart.mean()
    assert apart.max() < 5 * np.median(apart)
    nearest = KDTree(points).query(points, k=2)[1][:, 1]
    assert (community[nearest] == community).mean() > 0.9


def test_umap_is_as_trustworthy_as_umap_learn():
    digits, expected = load_digits().data, UMAP_LEARN_TRUSTWORTHINESS
    if os.environ.get("UMAP_LEARN"):
        from umap import UMAP

        embedded = UMAP(n_neighbors=12, min_dist=0.1, spread=0.5, random_state=0).fit_transform(digits)
        expected = trustworthiness(digits, embedded, n_neighbors=12)
    table = pd.DataFrame(digits).add_prefix("pixel").reset_index(names="id")
    ours = gfql.Graph(nodes=table).query([call("umap")]).nodes.to_pandas()
    measured = trustworthiness(digits, ours[["x", "y"]], n_neighbors=12)
    print(f"trustworthiness: libgfql {measured:.4f}, umap-learn {expected:.4f}")
    assert measured >= expected - 0.02
