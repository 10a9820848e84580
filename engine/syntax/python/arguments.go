package python

import (
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
)

// Signature names the parameters of a function. The first Required of them must be given.
type Signature struct {
	Parameters []string
	Required   int
}

// Takes returns a signature from the names of its parameters, separated by spaces.
func Takes(required int, parameters string) Signature {
	return Signature{strings.Fields(parameters), required}
}

// Arguments reads the arguments of a call, up to and past closer. For each one it calls read with
// the parameter's index, and with the lexer on the value.
func (l *Lexer) Arguments(function Token, signature Signature, closer string, read func(parameter int, pos diag.Pos)) {
	var given uint64
	positional := 0
	for first := true; l.More(first, closer); first = false {
		pos, parameter := l.Pos, positional
		if l.Kind == Name && l.Peek(1).Is("=") {
			keyword := l.Next().Text
			l.Next()
			if parameter = slices.Index(signature.Parameters, keyword); parameter < 0 {
				diag.Abort(diag.UnknownParameter.At(pos, "%s has no parameter %q", function.Text, keyword).
					SuggestNearest(keyword, signature.Parameters))
			}
		} else if positional++; parameter >= len(signature.Parameters) {
			diag.Abort(diag.UnknownParameter.At(pos, "too many arguments for %s(%s)",
				function.Text, strings.Join(signature.Parameters, ", ")))
		}
		if given&(1<<parameter) != 0 {
			diag.Abort(diag.DuplicateName.At(pos, "%s is given %q twice", function.Text, signature.Parameters[parameter]))
		}
		given |= 1 << parameter
		read(parameter, pos)
	}
	for parameter, name := range signature.Parameters[:signature.Required] {
		if given&(1<<parameter) == 0 {
			diag.Abort(diag.MissingParameter.At(function.Pos, "%s needs the argument %q", function.Text, name))
		}
	}
}
