package expr

// PandasSignatures returns the functions of query strings.
func PandasSignatures() map[string]Signature {
	signatures := map[string]Signature{}
	for name, f := range pandasFunctions() {
		signatures[name] = f.Signature
	}
	for _, name := range []string{"min", "max", "mean", "median", "std"} {
		signatures[name] = takes(0, anything)
	}
	return signatures
}
