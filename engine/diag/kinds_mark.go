package diag

// The faults of mark, whose specification has numbers of its own. Its E301 is ColumnExists.
var (
	MarkPattern  = Kind{"E302", "mark-pattern"}
	MarkEnding   = Kind{"E303", "mark-ending"}
	ReservedName = Kind{"E304", "reserved-name"}
)

// NoPaths is asking for the paths of a graph that no pattern gave.
var NoPaths = Kind{"E505", "no-paths"}
