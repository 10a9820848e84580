package diag

// ColumnOverflow is raised when one array would outgrow the offsets or indices of its Arrow type.
var ColumnOverflow = Kind{"E504", "column-overflow"}
