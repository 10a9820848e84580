package diag

// GraphvizFailed is a graph, or attributes, that Graphviz gave up on or trapped on.
var GraphvizFailed = Kind{"E303", "graphviz-failed"}
