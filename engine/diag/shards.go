package diag

// Faults of a graph that is spread over shards.
var (
	NotReducible = Kind{"E108", "not-reducible"}
	OverBudget   = Kind{"E503", "over-budget"}
	OutOfStep    = Kind{"E505", "out-of-step"}
)
