package diag

// Queries that are well formed, and that this engine refuses by design.
var (
	RemoteGraph = Kind{"E104", "remote-graph"}
	ReadOnly    = Kind{"E108", "read-only"}
)

// Faults that the static check of Cypher finds.
var (
	VariableConflict   = Kind{"E204", "variable-conflict"}
	MisplacedAggregate = Kind{"E107", "misplaced-aggregate"}
	AmbiguousGrouping  = Kind{"E107", "ambiguous-grouping"}
	UnionColumns       = Kind{"E107", "union-columns"}
	NotConstant        = Kind{"E107", "not-constant"}
	StaticType         = Kind{"E201", "static-type"}
)
