package diag

// Faults at the boundary with the host.
var (
	StreamFailed  = Kind{"E305", "stream-failed"}
	InvalidHandle = Kind{"E505", "invalid-handle"}
)
