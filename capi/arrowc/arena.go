// Package arrowc carries tables across the Arrow C data interface, copying no more than it must.
//
// Its structs are those of arrow-go's cdata, which also knows the plain formats. The trees are
// walked here, because cdata trusts its producer and loses zones, flags and narrow decimals.
//
// A producer's pointer may be a small dummy, which is fatal on a Go stack. So no C struct is copied
// into Go, and each pointer is loaded through [follow]. Faults stop the call with diag.Abort.
package arrowc

// #cgo CFLAGS: -I${SRCDIR}/../../include -fvisibility=hidden
// #include "owner.h"
import "C"

import (
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

const (
	alignment = C.POOL_ALIGNMENT
	// firstSlab holds the structs and buffers of a small table, so that it costs one malloc.
	firstSlab = 4 << 10
	lastSlab  = 64 << 10
	// maxPooled bounds the idle blocks kept for the next result.
	maxPooled = 512 << 20
)

var sizePool = sync.OnceFunc(func() {
	C.pool_set_cap(C.size_t(min(maxPooled, kernel.DefaultMemoryLimit()/8)))
})

// arena hands out C memory that lives as long as its owner does.
type arena struct {
	owner *C.owner

	mutex    sync.Mutex
	slab     []byte // what is left of the newest slab
	slabSize int
	spans    spans
	size     int64 // of all its blocks
}

// open gives the arena its owner. The caller holds the one reference, and ends it with release.
func (a *arena) open() {
	sizePool()
	if a.owner = C.owner_new(firstSlab); a.owner == nil {
		outOfMemory(firstSlab)
	}
	a.slab = unsafe.Slice((*byte)(unsafe.Add(unsafe.Pointer(a.owner), alignment)), firstSlab)
	a.slabSize, a.size = firstSlab, firstSlab
	a.spans.add(a.slab)
}

func (a *arena) release() { C.owner_release(a.owner) }

func retain(owner *C.owner, references int) {
	atomic.AddInt64((*int64)(unsafe.Pointer(&owner.refs)), int64(references))
}

// allocate returns aligned, uninitialised bytes. It is safe from any worker.
func (a *arena) allocate(size int) []byte {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	padded := max(alignment, (size+alignment-1)&^(alignment-1))
	if padded > len(a.slab) {
		if padded > lastSlab/4 {
			return a.newBlock(padded)[:size:size]
		}
		a.slabSize = min(4*a.slabSize, lastSlab)
		a.slab = a.newBlock(a.slabSize)
	}
	bytes := a.slab[:size:size]
	a.slab = a.slab[padded:]
	return bytes
}

func (a *arena) newBlock(size int) []byte {
	data := C.owner_allocate(a.owner, C.size_t(size))
	if data == nil {
		outOfMemory(size)
	}
	block := unsafe.Slice((*byte)(data), size)
	a.spans.add(block)
	a.size += int64(size)
	return block
}

// zeroed returns n values of T. They are cleared as bytes, because the collector would take
// leftover bytes for pointers when a pointer is stored over them.
func zeroed[T any](a *arena, n int) []T {
	var one T
	bytes := a.allocate(n * int(unsafe.Sizeof(one)))
	clear(bytes)
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(bytes))), n)
}

func outOfMemory(size int) {
	diag.Abort(diag.MemoryLimit.New("the system refused %d bytes for an Arrow table", size).
		Suggest("Free some results, or make the query more selective"))
}
