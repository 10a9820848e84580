package diag

// Faults of calls.
var (
	UnknownAlgorithm = Kind{"E104", "unknown-algorithm"}
	UnknownProcedure = Kind{"E104", "unknown-procedure"}
	RefusedParameter = Kind{"E303", "refused-parameter"}
	NodeNotFound     = Kind{"E306", "node-not-found"}
	InvalidWeight    = Kind{"E306", "invalid-weight"}
	CyclicGraph      = Kind{"E306", "cyclic-graph"}
	NotConverged     = Kind{"E306", "not-converged"}
)
