package diag

// Faults in evaluating an expression. The openCypher TCK calls TypeMismatch a TypeError,
// FunctionArgument and InvalidValue an ArgumentError, and Arithmetic an ArithmeticError.
var (
	UnknownFunction  = Kind{"E104", "unknown-function"}
	ArgumentCount    = Kind{"E105", "argument-count"}
	FunctionArgument = Kind{"E201", "function-argument"}
	InvalidRegex     = Kind{"E201", "invalid-regex"}
	Arithmetic       = Kind{"E201", "arithmetic"}
)
