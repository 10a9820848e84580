// Package diag holds the coded errors and warnings that every other package reports.
//
// Parsing and binding return errors. Code that runs over data stops a query with [Abort],
// which keeps error plumbing out of inner loops; [Catch] turns that back into an error.
package diag

import (
	"errors"
	"fmt"
	"runtime/debug"
)

// Kind identifies a fault. The specifications give one Code to several faults, so callers
// branch on Reason, which is unique and stable.
type Kind struct {
	Code   string
	Reason string
}

// Error is a fault with its cause, a way to mend it and its place in the query.
type Error struct {
	Kind
	Message    string
	Suggestion string
	// Pos is where parsers and binders saw the fault; Locate turns it into Position.
	Pos      Pos
	Position Position
}

// New reports a fault that has no place in the query.
func (k Kind) New(format string, args ...any) *Error {
	return k.At(NoPos, format, args...)
}

// At reports a fault at a place in the query.
func (k Kind) At(pos Pos, format string, args ...any) *Error {
	return &Error{Kind: k, Pos: pos, Message: fmt.Sprintf(format, args...)}
}

// Has reports whether err is a fault of this kind.
func (k Kind) Has(err error) bool {
	var coded *Error
	return errors.As(err, &coded) && coded.Kind == k
}

// IsStop reports whether err cut some work short, and so says nothing of whether its input was right.
func IsStop(err error) bool {
	return LimitExceeded.Has(err) || MemoryLimit.Has(err) || Timeout.Has(err) || Cancelled.Has(err)
}

// Suggest says how to mend the fault.
func (e *Error) Suggest(format string, args ...any) *Error {
	e.Suggestion = fmt.Sprintf(format, args...)
	return e
}

func (e *Error) Error() string {
	text := fmt.Sprintf("%s %s: %s", e.Code, e.Reason, e.Message)
	if e.Position.Line > 0 {
		text += fmt.Sprintf(" (line %d, column %d)", e.Position.Line, e.Position.Column)
	}
	if e.Suggestion != "" {
		text += ". " + e.Suggestion
	}
	return text
}

// Coded returns err as an *Error. One without a code is our own fault, so it becomes Internal.
func Coded(err error) *Error {
	var coded *Error
	if errors.As(err, &coded) {
		return coded
	}
	return Internal.New("%v", err)
}

// Abort stops the running query with err. A caller further up must have deferred Catch.
func Abort(err error) {
	panic(Coded(err))
}

// Must returns result, or aborts the running query if err is set.
func Must[T any](result T, err error) T {
	if err != nil {
		Abort(err)
	}
	return result
}

// Catch is to be deferred. It stores an Abort in *err, and any other panic as an Internal error.
func Catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case *Error:
		*err = cause
	default:
		*err = Internal.New("%v\n%s", cause, debug.Stack()).
			Suggest("This is a fault in libgfql; please report it with the query")
	}
}

// Warning is something that the user should know about a query that did get its answer.
type Warning struct {
	Reason  string
	Message string
}
