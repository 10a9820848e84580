// Command capi is libgfql.so: the functions of include/gfql.h. It checks, converts and delegates.
// build.sh builds it.
//
// Each function has two halves. The C half (see guard.h) clears the outputs and refuses to enter Go
// after fork. The Go half, named goSomething, does its work inside [guard], looks up handles with
// [lookup], and stops on a fault with diag.Abort. A new area adds a C file and a Go file of its own,
// a section of the header, and its lines in tests/c/symbols.txt.
package main

// #cgo CFLAGS: -I${SRCDIR}/../include -fvisibility=hidden
// #include "guard.h"
import "C"

import (
	"math"
	"runtime/debug"
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

func main() {}

// The collector lets a heap double, and twice the default budget is the whole machine. This Go runtime
// is ours alone, so it is told to work harder before that, unless GOMEMLIMIT has already told it.
func init() {
	if debug.SetMemoryLimit(-1) == math.MaxInt64 {
		debug.SetMemoryLimit(kernel.DefaultMemoryLimit() / 4 * 5)
	}
}

// guard runs the work of an exported function, and turns an abort or a panic into its error.
func guard(out *C.gfql_error, work func()) C.gfql_status {
	err := attempt(work)
	if err == nil {
		return C.GFQL_OK
	}
	fault := diag.Coded(err)
	var text []byte
	for _, part := range [...]string{fault.Code, fault.Reason, fault.Message, fault.Suggestion, fault.Position.Excerpt} {
		text = append(append(text, printable(part)...), 0)
	}
	status := C.guard_fail(out, statusOf(fault.Kind), (*C.char)(unsafe.Pointer(&text[0])), C.size_t(len(text)))
	if at := fault.Position; out != nil {
		out.offset, out.line, out.column = C.int64_t(at.Offset), C.int64_t(at.Line), C.int64_t(at.Column)
	}
	return status
}

func attempt(work func()) (err error) {
	defer diag.Catch(&err)
	work()
	return nil
}

func statusOf(kind diag.Kind) C.gfql_status {
	switch kind.Code {
	case diag.InvalidArrow.Code:
		return C.GFQL_INVALID_DATA
	case diag.InvalidArgument.Code:
		return C.GFQL_INVALID_ARGUMENT
	case diag.Cancelled.Code:
		return C.GFQL_CANCELLED
	case diag.Timeout.Code:
		return C.GFQL_TIMEOUT
	case diag.MemoryLimit.Code, diag.LimitExceeded.Code:
		return C.GFQL_LIMIT
	case diag.DeviceFailed.Code:
		return C.GFQL_DEVICE
	case diag.Internal.Code:
		return C.GFQL_INTERNAL
	default:
		return C.GFQL_INVALID_QUERY
	}
}

// printable makes text that may quote a user's bytes fit for a C string of UTF-8.
func printable(text string) string {
	const replacement = string(utf8.RuneError)
	return strings.ReplaceAll(strings.ToValidUTF8(text, replacement), "\x00", replacement)
}

// cText returns a copy of text for the caller to free with gfql_text_free.
func cText(text string) *C.char { return C.CString(printable(text)) }

// required aborts if a pointer that the caller must give is NULL.
func required[T any](pointer *T, name string) *T {
	if pointer == nil {
		diag.Abort(diag.InvalidArgument.New("%s is NULL", name))
	}
	return pointer
}

// check aborts with an error, if there is one.
func check(err error) {
	if err != nil {
		diag.Abort(err)
	}
}
