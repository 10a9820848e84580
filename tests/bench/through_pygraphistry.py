"""What a pygraphistry user gains from engine="libgfql", on bench.py's graph and queries. Times are in ms.

Both sides are timed from frames in to frames out. Cold is the first query on new frames, so ours includes their
conversion. Warm is a repeat: ours includes the check that the frames are unchanged, and pygraphistry has the better
of its indexes and none. A ! marks an answer that differs from pygraphistry's.
"""

import statistics

import bench
import contenders
import gfql.graphistry
import workload
from graphistry.compute.chain import Chain


class ThroughLibgfql(contenders.Pygraphistry):
    def runs(self, q):
        query, g = q.gfql if isinstance(q.gfql, str) else Chain.from_json(q.gfql), self.open()

        def cold():
            gfql.graphistry.uninstall()  # which forgets every frame
            gfql.graphistry.install()
            return g.gfql(query, engine="libgfql")

        return {"cold": cold, "warm": lambda: g.gfql(query, engine="libgfql")}


def main():
    args = bench.arguments(__doc__)
    nodes, edges, start, goal = workload.social_graph(args.nodes, args.seed, args.ids)
    print(f"{len(nodes):,} nodes, {len(edges):,} edges, {args.ids} ids")
    suites = workload.suites(start, goal)
    for kind in ("pandas", "polars"):
        theirs = contenders.Pygraphistry(nodes, edges, kind)
        engines = {kind: theirs} | ({} if args.peers_only else {"libgfql": ThroughLibgfql(nodes, edges, kind)})
        ratios = {"cold": [], "warm": []}
        for q in (q for suite in args.suite.split(",") for q in suites[suite] if theirs.runs(q)):
            times, answers = bench.measure(q, engines)
            for mode, row in times.items():
                cells = "  ".join(f"{name} {ms:.3f}" for name, ms in row.items())
                if len(row) == 2:
                    ratios[mode].append(row[kind] / row["libgfql"])
                    cells += f"{'' if answers[kind] == answers['libgfql'] else '!'}  => {ratios[mode][-1]:.1f}x"
                print(f"{q.name:30}{mode}  {cells}", flush=True)
        for mode, gains in ratios.items():
            if gains:
                print(
                    f"{kind} frames, {mode}: geomean {statistics.geometric_mean(gains):.1f}x, worst {min(gains):.1f}x"
                )


if __name__ == "__main__":
    main()
