// Package graphviz runs Graphviz, as the WebAssembly module that goccy/go-graphviz builds.
//
// That project's Go packages are not imported: while the process starts they compile the module, write
// a cache directory, and make one instance, shared by all threads, that sees the whole file system.
// Here the module is compiled on first use, and each call gets an instance of its own with no files,
// clock or environment. So calls can run side by side, and a trap or cancellation ends only one.
package graphviz

import (
	"bytes"
	"context"
	"embed"
	"errors"
	"fmt"
	"sync"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"
	"github.com/tetratelabs/wazero/imports/wasi_snapshot_preview1"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

//go:generate sh module/fetch.sh

//go:embed module
var files embed.FS

const modulePath = "module/graphviz.wasm"

// Embedded reports whether this build holds Graphviz.
func Embedded() bool {
	_, err := files.Open(modulePath)
	return err == nil
}

// program is the compiled module. Its fields are set, once, before ready is closed.
type program struct {
	ready   chan struct{}
	runtime wazero.Runtime
	module  wazero.CompiledModule
	err     error
}

// Compiling takes about a second and cannot be interrupted. It has a goroutine of its own, so that a
// query can stop waiting for it.
var startCompiling = sync.OnceValue(func() *program {
	p := &program{ready: make(chan struct{})}
	go func() {
		defer close(p.ready)
		defer diag.Catch(&p.err)
		p.compile(context.Background())
	}()
	return p
})

func compiled(run *kernel.Run) *program {
	if !Embedded() {
		diag.Abort(diag.Unsupported.New("this build of libgfql does not hold Graphviz").
			Suggest("Build it with make, or run `go generate ./engine/...` before `go build`"))
	}
	p := startCompiling()
	select {
	case <-p.ready:
	case <-run.Context().Done():
		run.Poll()
	}
	return diag.Must(p, p.err)
}

func (p *program) compile(ctx context.Context) {
	p.runtime = wazero.NewRuntimeWithConfig(ctx, wazero.NewRuntimeConfig().WithCloseOnContextDone(true).WithDebugInfoEnabled(false))
	p.module = diag.Must(p.runtime.CompileModule(ctx, exposeStackPointer(diag.Must(files.ReadFile(modulePath)))))
	diag.Must(wasi_snapshot_preview1.Instantiate(ctx, p.runtime))
	// The module can call back into plug-ins written in Go. None is installed.
	callbacks := p.runtime.NewHostModuleBuilder("env")
	for _, function := range p.module.ImportedFunctions() {
		if module, name, _ := function.Import(); module == "env" {
			refuse := api.GoFunc(func(context.Context, []uint64) { panic(fmt.Errorf("no plug-in serves %s", name)) })
			callbacks.NewFunctionBuilder().WithGoFunction(refuse, function.ParamTypes(), function.ResultTypes()).Export(name)
		}
	}
	diag.Must(callbacks.Instantiate(ctx))
}

// stackPointer is the export through which an instance is given a larger stack. The module's own is
// 64 KiB, and Graphviz recurses along paths: on a long one it would overwrite its own data.
const stackPointer = "__stack_low"

// exposeStackPointer points the export stackPointer, which nothing else uses, at global 0, where the
// linker keeps the stack pointer. The index keeps its length, so nothing else in the module moves.
func exposeStackPointer(module []byte) []byte {
	const globalKind, moreBytes = "\x03", 0x80
	_, index, found := bytes.Cut(module, []byte(string(rune(len(stackPointer)))+stackPointer+globalKind))
	if !found {
		diag.Abort(errors.New("graphviz.wasm does not export " + stackPointer))
	}
	for ; index[0] >= moreBytes; index = index[1:] {
		index[0] = moreBytes
	}
	index[0] = 0
	return module
}
