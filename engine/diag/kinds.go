package diag

// Faults in how a query is written.
var (
	Syntax           = Kind{"E107", "syntax"}
	InvalidChain     = Kind{"E101", "invalid-chain"}
	InvalidHops      = Kind{"E103", "invalid-hops"}
	UnknownOperation = Kind{"E104", "unknown-operation"}
	UnknownCall      = Kind{"E104", "unknown-call"}
	MissingParameter = Kind{"E105", "missing-parameter"}
	ParameterType    = Kind{"E201", "parameter-type"}
	InvalidValue     = Kind{"E201", "invalid-value"}
	UnknownParameter = Kind{"E303", "unknown-parameter"}
	Unsupported      = Kind{"E108", "unsupported"}
)

// Faults in the names that a query declares and uses.
var (
	DuplicateName    = Kind{"E201", "duplicate-name"}
	UnknownVariable  = Kind{"E204", "unknown-variable"}
	AmbiguousName    = Kind{"E204", "ambiguous-variable"}
	MultiHopVariable = Kind{"E204", "multi-hop-variable"}
	UnknownBinding   = Kind{"E151", "unknown-binding"}
	CyclicBinding    = Kind{"E153", "cyclic-binding"}
)

// Faults in how a query meets the tables.
var (
	ColumnNotFound = Kind{"E301", "column-not-found"}
	ColumnExists   = Kind{"E301", "column-exists"}
	TypeMismatch   = Kind{"E302", "type-mismatch"}
	MissingTable   = Kind{"E304", "missing-table"}
	InvalidArrow   = Kind{"E305", "invalid-arrow"}
)

// Faults of the run itself.
var (
	Cancelled       = Kind{"E501", "cancelled"}
	Timeout         = Kind{"E502", "timeout"}
	MemoryLimit     = Kind{"E503", "memory-limit"}
	LimitExceeded   = Kind{"E504", "limit-exceeded"}
	InvalidArgument = Kind{"E505", "invalid-argument"}
	Internal        = Kind{"E599", "internal"}
)
