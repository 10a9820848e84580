package graphviz

import (
	"bytes"
	"slices"
	"strings"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"
	"github.com/tetratelabs/wazero/experimental"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

const (
	stackBytes = 8 << 20
	// guardBytes at the end of the stack must still be zero after each call.
	guardBytes   = 16 << 10
	messageBytes = 2000
)

// instance is one Graphviz, for one call. Its methods abort the run on any failure.
type instance struct {
	run       *kernel.Run
	module    api.Module
	functions map[string]api.Function
	memory    memory
	messages  messages
	stack     uint32
}

// open starts the instance. It must be closed even if this fails.
func (in *instance) open() {
	program := compiled(in.run)
	in.functions, in.memory.run = map[string]api.Function{}, in.run
	in.memory.bytes = kernel.Make[byte](in.run, stackBytes+4<<20, what)[:0]
	ctx := experimental.WithMemoryAllocator(in.run.Context(),
		experimental.MemoryAllocatorFunc(func(_, _ uint64) experimental.LinearMemory { return &in.memory }))
	module, err := program.runtime.InstantiateModule(ctx, program.module,
		wazero.NewModuleConfig().WithName("").WithStartFunctions().WithStderr(&in.messages))
	in.module = module
	in.check(err)
	in.call("__wasm_call_ctors")
	in.stack = in.call("malloc", stackBytes)
	in.module.ExportedGlobal(stackPointer).(api.MutableGlobal).Set(uint64(in.stack + stackBytes))
	clear(in.view(in.stack)[:guardBytes])
}

func (in *instance) close() {
	if in.module != nil {
		_ = in.module.Close(in.run.Context())
	}
	in.run.Refund(int64(cap(in.memory.bytes)))
}

// call calls a C function whose arguments and result are pointers or ints.
func (in *instance) call(name string, arguments ...uint32) uint32 {
	if in.functions[name] == nil {
		in.functions[name] = in.module.ExportedFunction(name)
	}
	stack := make([]uint64, len(arguments)+1)
	for i, argument := range arguments {
		stack[i] = uint64(argument)
	}
	in.check(in.functions[name].CallWithStack(in.run.Context(), stack))
	return uint32(stack[0])
}

func (in *instance) check(err error) {
	in.run.Poll()
	switch {
	case in.memory.refusal != nil:
		diag.Abort(in.memory.refusal)
	case err != nil:
		cause, _, _ := strings.Cut(err.Error(), "\n")
		in.fail(cause)
	}
}

func (in *instance) checkStack() {
	if slices.Max(in.view(in.stack)[:guardBytes]) != 0 {
		in.fail("it ran out of stack")
	}
}

func (in *instance) fail(cause string) {
	if said := in.messages.lines(); len(said) > 0 {
		cause += ": " + strings.Join(said, "; ")
	}
	diag.Abort(diag.GraphvizFailed.New("Graphviz could not lay out the graph: %s", cause).
		Suggest("Try other attributes, or another program"))
}

// view returns the instance's memory from an address on. It is stale after the next call.
func (in *instance) view(address uint32) []byte { return in.memory.bytes[address:] }

// newString copies text into the instance, with a zero after it.
func (in *instance) newString(text string) uint32 {
	address := in.call("calloc", uint32(len(text)+1), 1)
	copy(in.view(address), text)
	return address
}

func (in *instance) stringAt(address uint32) string {
	if address == 0 {
		return ""
	}
	text, _, _ := bytes.Cut(in.view(address), []byte{0})
	return string(text)
}

// memory is an instance's address space, charged to the run.
type memory struct {
	run     *kernel.Run
	bytes   []byte
	refusal error
}

func (m *memory) Reallocate(size uint64) []byte {
	defer diag.Catch(&m.refusal)
	m.bytes = kernel.Grow(m.run, m.bytes, int(size)-len(m.bytes), what)[:size]
	return m.bytes
}

// Free leaves the bytes to the collector.
func (m *memory) Free() {}

// messages keeps the start of what Graphviz writes to its standard error.
type messages struct{ text []byte }

func (m *messages) Write(text []byte) (int, error) {
	m.text = append(m.text, text[:min(len(text), messageBytes-len(m.text))]...)
	return len(text), nil
}

// lines leaves out the note that the width of a letter outside ASCII is a guess, and one that sfdp
// makes even when it has no overlap to remove.
func (m *messages) lines() []string {
	lines := strings.Split(strings.ToValidUTF8(string(m.text), ""), "\n")
	return slices.Compact(slices.DeleteFunc(lines, func(line string) bool {
		return line == "" || strings.Contains(line, "no value for width") || strings.Contains(line, "remove_overlap")
	}))
}
