package diag

// Faults of a GPU. They reach the caller only if the query asked for one by name.
var (
	DeviceUnavailable = Kind{"E506", "device-unavailable"}
	DeviceFailed      = Kind{"E506", "device-failed"}
)
