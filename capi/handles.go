package main

// #include "guard.h"
import "C"

import (
	"math/rand/v2"
	"sync"

	"github.com/graphistry/libgfql/engine/diag"
)

// handles maps tokens to what they stand for. No token is given out twice, so a stale one is never
// mistaken for a live one.
var handles = struct {
	sync.Mutex
	live map[C.uintptr_t]any
	last C.uintptr_t
}{
	live: map[C.uintptr_t]any{},
	// Tokens lie outside the address space, and apart from those of another copy of the library.
	last: 1<<62 | C.uintptr_t(rand.Uint64N(1<<57))<<4,
}

// counted is a handle's object that holds C memory. Each call on it holds a reference, so that
// freeing the handle meanwhile is safe.
type counted interface {
	retain()
	release()
}

// newHandle returns a token for an object. If that is counted, the token takes one reference.
func newHandle(object any) C.uintptr_t {
	handles.Lock()
	defer handles.Unlock()
	handles.last += 16
	handles.live[handles.last] = object
	return handles.last
}

// lookup returns the T that a token stands for; kind names it in errors. If T is counted, the
// caller gets a reference to release.
func lookup[T any](token C.uintptr_t, kind string) T {
	handles.Lock()
	defer handles.Unlock()
	entry := handles.live[token]
	object, ok := entry.(T)
	if !ok {
		badHandle(token, kind)
	}
	if held, ok := entry.(counted); ok {
		held.retain()
	}
	return object
}

// freeHandle is the whole of a destructor.
func freeHandle[T any](token C.uintptr_t) C.gfql_status {
	if token == 0 {
		return C.GFQL_OK
	}
	handles.Lock()
	entry := handles.live[token]
	_, ok := entry.(T)
	if ok {
		delete(handles.live, token)
	}
	handles.Unlock()
	if !ok {
		return C.GFQL_INVALID_ARGUMENT
	}
	return guard(nil, func() {
		if held, ok := entry.(counted); ok {
			held.release()
		}
	})
}

func badHandle(token C.uintptr_t, kind string) {
	if token == 0 {
		diag.Abort(diag.InvalidHandle.New("the %s is NULL", kind))
	}
	diag.Abort(diag.InvalidHandle.New("the %s has been freed, or is not a %[1]s of this library", kind))
}
