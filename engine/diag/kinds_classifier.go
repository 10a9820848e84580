package diag

// Faults in patterns.
var (
	GramSyntax     = Kind{"E107", "gram-syntax"}
	InvalidPattern = Kind{"E201", "invalid-pattern"}
	// ClassifierFailed means that a host's callback gave up, or answered with no class.
	ClassifierFailed = Kind{"E505", "classifier-failed"}
)
