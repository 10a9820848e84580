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

// The faults of mark, whose specification has numbers of its own. Its E301 is ColumnExists.
var (
	MarkPattern  = Kind{"E302", "mark-pattern"}
	MarkEnding   = Kind{"E303", "mark-ending"}
	ReservedName = Kind{"E304", "reserved-name"}
)

// NoPaths is asking for the paths of a graph that no pattern gave.
var NoPaths = Kind{"E505", "no-paths"}

// Faults in evaluating an expression. The openCypher TCK calls TypeMismatch a TypeError,
// FunctionArgument and InvalidValue an ArgumentError, and Arithmetic an ArithmeticError.
var (
	UnknownFunction  = Kind{"E104", "unknown-function"}
	ArgumentCount    = Kind{"E105", "argument-count"}
	FunctionArgument = Kind{"E201", "function-argument"}
	InvalidRegex     = Kind{"E201", "invalid-regex"}
	Arithmetic       = Kind{"E201", "arithmetic"}
)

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

// GraphvizFailed is a graph, or attributes, that Graphviz gave up on or trapped on.
var GraphvizFailed = Kind{"E303", "graphviz-failed"}

// ColumnOverflow is raised when one array would outgrow the offsets or indices of its Arrow type.
var ColumnOverflow = Kind{"E504", "column-overflow"}

// Faults in patterns.
var (
	GramSyntax     = Kind{"E107", "gram-syntax"}
	InvalidPattern = Kind{"E201", "invalid-pattern"}
	// ClassifierFailed means that a host's callback gave up, or answered with no class.
	ClassifierFailed = Kind{"E505", "classifier-failed"}
)

// Faults of a GPU. They reach the caller only if the query asked for one by name.
var (
	DeviceUnavailable = Kind{"E506", "device-unavailable"}
	DeviceFailed      = Kind{"E506", "device-failed"}
)

// Faults at the boundary with the host.
var (
	StreamFailed  = Kind{"E305", "stream-failed"}
	InvalidHandle = Kind{"E505", "invalid-handle"}
)
