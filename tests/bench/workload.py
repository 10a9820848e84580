"""The generated social graph, and the suites of queries that are timed on it."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc


def social_graph(n, seed, ids):
    """n people and about 10n skewed edges, in random row order, with sparse ids and no self-loops."""
    rng = np.random.default_rng(seed)
    m = 10 * n
    key = pa.array(rng.permutation(n) * 7919 + rng.integers(0, 7919, n) + 10**12)
    if ids == "string":
        key = pc.binary_join_element_wise("user-", key.cast(pa.string()), "")
    src = rng.permutation(n)[(n * rng.random(m) ** 1.5).astype(np.int64)]
    dst = rng.permutation(n)[(n * rng.random(m) ** 2.5).astype(np.int64)]
    src, dst = src[src != dst], dst[src != dst]
    m = len(src)

    def pick(words, size, p=None):
        return pa.array(words).take(rng.choice(len(words), size, p=p))

    syllables = ["an", "bel", "cor", "da", "eli", "fin", "gus", "ha", "io", "jun", "ka", "lo"]
    nodes = pa.table(
        {
            "id": key,
            "name": pc.binary_join_element_wise(*(pick(syllables, n) for _ in range(4)), ""),
            "kind": pick(["person", "company", "bot"], n, [0.9, 0.09, 0.01]),
            "city": pick([f"city{i}" for i in range(500)], n),
            "age": rng.integers(18, 90, n),
            "score": rng.random(n),
        }
    )
    edges = pa.table(
        {
            "src": key.take(src),
            "dst": key.take(dst),
            "rel": pick(["follows", "pays", "blocks"], m, [0.7, 0.25, 0.05]),
            "amount": rng.random(m) * 1000,
        }
    )
    return nodes, edges, key[int(src[0])].as_py(), key[int(dst[1])].as_py()


@dataclass
class Query:
    name: str
    gfql: object  # wire JSON or Cypher text
    sql: str = ""  # the rows, or for a chain the result's edges
    ladybug: str = ""  # where its dialect differs
    igraph: object = None


def node(alias=None, **match):
    return {"type": "Node", "filter_dict": match, **({"name": alias} if alias else {})}


def edge(direction="forward", hops=1, fixed=False, **match):
    return {"type": "Edge", "direction": direction, "hops": hops, "to_fixed_point": fixed, "edge_match": match}


def chain(*steps, where=()):
    where = [{op: {"left": left, "right": right}} for left, op, right in where]
    return {"type": "Chain", "chain": list(steps), **({"where": where} if where else {})}


def call(function, **params):
    return chain({"type": "Call", "function": function, "params": params})


def gt(value):
    return {"type": "GT", "val": value}


def suites(start, goal):
    a, b = repr(start), repr(goal)
    two = "FROM e x JOIN e y ON x.dst = y.src"
    company, bot = (f"(SELECT id FROM n WHERE kind = '{kind}')" for kind in ("company", "bot"))

    def both_edges(kind, column, op):  # staged, or DuckDB picks a very bad join order over Arrow tables
        return (
            f"WITH f AS MATERIALIZED (SELECT x, a.{column} v FROM e x JOIN n a ON src = id WHERE kind = '{kind}'), "
            "g AS MATERIALIZED (SELECT x, y, v FROM f JOIN e y ON x.dst = y.src), "
            f"m AS (SELECT x, y FROM g JOIN n ON y.dst = id WHERE v {op} {column}) "
            "SELECT x.* FROM m UNION SELECT y.* FROM m"
        )

    contains = {"type": "Contains", "pat": "belcor", "regex": False, "case": True, "flags": 0, "na": None}
    return {
        "chains": [
            Query("one seed, 1 hop", chain(node(id=start), edge(), node()), f"FROM e WHERE src = {a}"),
            Query(
                "one seed, 2 hops undirected",
                chain(node(id=start), edge("undirected", 2), node()),
                f"WITH near AS (SELECT dst id FROM e WHERE src = {a} UNION SELECT src FROM e WHERE dst = {a}) "
                "FROM e WHERE src IN (FROM near) UNION FROM e WHERE dst IN (FROM near)",
            ),
            Query(
                "filter, typed edge, filter",
                chain(node(kind="company"), edge(rel="pays", amount=gt(500)), node(age=gt(60))),
                f"FROM e WHERE rel = 'pays' AND amount > 500 AND src IN {company} "
                "AND dst IN (SELECT id FROM n WHERE age > 60)",
            ),
            Query(
                "three filtered edges",
                chain(
                    node(kind="bot"),
                    edge(rel="follows"),
                    node(),
                    edge(rel="pays"),
                    node(),
                    edge("reverse", rel="blocks"),
                    node(kind="company"),
                ),
                f"WITH x AS (FROM e WHERE rel = 'follows' AND src IN {bot}), z AS (FROM e "
                f"WHERE rel = 'blocks' AND src IN {company}), "
                "y AS (FROM e WHERE rel = 'pays' AND src IN (SELECT dst FROM x) AND dst IN (SELECT dst FROM z)) "
                "FROM y UNION ALL FROM x WHERE dst IN (SELECT src FROM y) UNION ALL FROM z "
                "WHERE dst IN (SELECT dst FROM y)",
            ),
            Query(
                "substring, 1 hop",
                chain(node(name=contains), edge(), node()),
                "FROM e WHERE src IN (SELECT id FROM n WHERE contains(name, 'belcor'))",
            ),
            Query(
                "reachable from one seed",
                chain(node(id=start), edge(fixed=True, rel="follows"), node()),
                f"WITH RECURSIVE r(id) AS (SELECT {a} UNION SELECT dst FROM r JOIN e ON src = id "
                "WHERE rel = 'follows') "
                "FROM e WHERE rel = 'follows' AND src IN (FROM r)",
            ),
        ],
        "where": [
            Query(
                "a.age < b.age",
                chain(node("a", kind="company"), edge(), node("b"), where=[("a.age", "lt", "b.age")]),
                "SELECT e.* FROM e JOIN n a ON src = a.id JOIN n b ON dst = b.id "
                "WHERE a.kind = 'company' AND a.age < b.age",
            ),
            Query(
                "2 edges, a.city == c.city",
                chain(node("a", kind="company"), edge(), node(), edge(), node("c"), where=[("a.city", "eq", "c.city")]),
                both_edges("company", "city", "="),
            ),
            Query(
                "2 edges, a.score > c.score",
                chain(node("a", kind="bot"), edge(), node(), edge(), node("c"), where=[("a.score", "gt", "c.score")]),
                both_edges("bot", "score", ">"),
            ),
        ],
        "rows": [
            Query(
                "point lookup",
                f"MATCH (a {{id: {a}}})-[]->(b) RETURN b.name AS name ORDER BY name",
                f"SELECT name FROM e JOIN n ON dst = id WHERE src = {a} ORDER BY name",
            ),
            Query(
                "ten most followed",
                "MATCH (a)-[]->(b) RETURN b.id AS id, count(*) AS k ORDER BY k DESC, id LIMIT 10",
                "SELECT dst, count(*) k FROM e GROUP BY dst ORDER BY k DESC, dst LIMIT 10",
            ),
            Query(
                "payments by city",
                "MATCH (a)-[r]->(b) WHERE r.rel = 'pays' AND a.age > 40 "
                "RETURN b.city AS city, count(*) AS k ORDER BY k DESC, city LIMIT 5",
                "SELECT b.city, count(*) k FROM e JOIN n a ON src = a.id JOIN n b ON dst = b.id "
                "WHERE rel = 'pays' AND a.age > 40 GROUP BY 1 ORDER BY k DESC, 1 LIMIT 5",
            ),
            Query("2-hop count", "MATCH (a)-[]->(b)-[]->(c) RETURN count(*) AS k", f"SELECT count(*) {two}"),
            Query(
                "filtered 2-hop count",
                "MATCH (a)-[]->(b)-[]->(c) WHERE b.age < 50 AND c.age > 25 RETURN count(*) AS k",
                f"SELECT count(*) {two} JOIN n b ON x.dst = b.id JOIN n c ON y.dst = c.id "
                "WHERE b.age < 50 AND c.age > 25",
            ),
            Query(
                "friends of friends",
                f"MATCH (a {{id: {a}}})-[]->(b)-[]->(c) RETURN count(DISTINCT c.city) AS k",
                f"SELECT count(DISTINCT city) {two} JOIN n ON y.dst = id WHERE x.src = {a}",
            ),
            Query(
                "triangles",
                "MATCH (a)-[]->(b)-[]->(c)-[]->(a) WHERE a.kind = 'company' RETURN count(*) AS k",
                f"SELECT count(*) {two} JOIN e z ON y.dst = z.src AND z.dst = x.src "
                "JOIN n ON x.src = id WHERE kind = 'company'",
            ),
            Query(
                "shortest path",
                f"MATCH (a {{id: {a}}}), (b {{id: {b}}}), p = shortestPath((a)-[*]->(b)) RETURN length(p) AS k",
                ladybug=f"MATCH p = (a {{id: {a}}})-[* SHORTEST 1..30]->(b {{id: {b}}}) RETURN length(p) AS k",
            ),
        ],
        "algorithms": [
            Query("degrees", call("get_degrees"), igraph=lambda g: g.degree()),
            Query("pagerank", call("compute_igraph", alg="pagerank"), igraph=lambda g: g.pagerank()),
            Query(
                "strong components", call("compute_igraph", alg="clusters"), igraph=lambda g: g.connected_components()
            ),
            Query("coreness", call("compute_igraph", alg="coreness"), igraph=lambda g: g.coreness()),
        ],
    }
