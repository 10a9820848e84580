// Command instrument writes an overlay for "go build -overlay", in which every loop of the library counts
// its turns from one poll to the next. It runs in the root of the module, and takes the directory to write to.
package main

import (
	"cmp"
	_ "embed"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

//go:embed counters.go.txt
var counters string

// counted is the package that the counters join. Every other may import it.
const counted = "engine/diag"

type overlay struct {
	Replace   map[string]string
	directory string
	sites     []string
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	o := overlay{Replace: map[string]string{}, directory: os.Args[1]}
	for _, root := range []string{"engine", "classifier", "capi"} {
		check(filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
			if filepath.Ext(path) == ".go" && !strings.HasSuffix(path, "_test.go") && filepath.Dir(path) != counted {
				o.put(path, o.instrument(path))
			}
			return err
		}))
	}
	o.put(counted+"/counters.go", fmt.Sprintf("%s\nvar sites = %#v\n", counters, o.sites))
	listed, err := json.Marshal(o)
	check(err)
	check(os.WriteFile(filepath.Join(o.directory, "overlay.json"), listed, 0o600))
}

func (o *overlay) put(path, source string) {
	replaced, err := filepath.Abs(path)
	check(err)
	o.Replace[replaced] = filepath.Join(o.directory, strings.ReplaceAll(path, "/", "-"))
	check(os.WriteFile(o.Replace[replaced], []byte(source), 0o600))
}

type insertion struct {
	at   token.Pos
	text string
}

// instrument returns a file with counters in it, and every line where it was.
func (o *overlay) instrument(path string) string {
	source, err := os.ReadFile(path)
	check(err)
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, path, source, parser.SkipObjectResolution)
	check(err)
	var insertions []insertion
	var function string
	site := func(at token.Pos, kind string) int {
		o.sites = append(o.sites, fmt.Sprintf("%s:%d %s in %s", path, files.Position(at).Line, kind, function))
		return len(o.sites) - 1
	}
	enter := func(body *ast.BlockStmt, call string) {
		insertions = append(insertions, insertion{body.Lbrace + 1, "counters." + call + ";"})
	}
	loop := func(body *ast.BlockStmt) { enter(body, fmt.Sprintf("Turn(%d)", site(body.Pos(), "loop"))) }
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.ForStmt:
			loop(node.Body)
		case *ast.RangeStmt:
			loop(node.Body)
		case *ast.FuncDecl:
			if function = node.Name.Name; path == "engine/kernel/run.go" && function == "Poll" || path == "capi/main.go" && function == "guard" {
				enter(node.Body, "Polled()")
			}
		case *ast.CallExpr:
			name := string(source[node.Fun.Pos()-file.FileStart : node.Fun.End()-file.FileStart])
			wrap := func(e ast.Expr, counter string) {
				opening := fmt.Sprintf("counters.%s(%d, ", counter, site(node.Pos(), name))
				insertions = append(insertions, insertion{e.Pos(), opening}, insertion{e.End(), ")"})
			}
			if e := bulkOperand(name, node); e != nil {
				wrap(e, "Bulk")
			} else if name == "append" {
				wrap(node.Args[0], "Moved")
			}
		}
		return true
	})
	if len(insertions) > 0 {
		insertions = append(insertions, insertion{file.Name.End(), `; import counters "github.com/graphistry/libgfql/` + counted + `"`})
	}
	slices.SortStableFunc(insertions, func(a, b insertion) int { return cmp.Compare(a.at, b.at) })
	var text strings.Builder
	written := 0
	for _, inserted := range insertions {
		at := int(inserted.at - file.FileStart)
		text.WriteString(string(source[written:at]) + inserted.text)
		written = at
	}
	// The smallest morsels let a small graph stand in for a large one.
	return strings.Replace(text.String()+string(source[written:]), "const MorselRows = 16 *", "const MorselRows = 1 *", 1)
}

// bulkOperand returns what tells how many items a call of the standard library goes through, or nil.
func bulkOperand(name string, call *ast.CallExpr) ast.Expr {
	lazy := []string{"Clip", "Backward", "Values", "All", "Chunk", "BinarySearch", "BinarySearchFunc"}
	switch function, inSlices := strings.CutPrefix(name, "slices."); {
	case name == "copy", name == "make", name == "slices.Concat":
		return call
	case name == "clear", inSlices && !slices.Contains(lazy, function):
		return call.Args[0]
	case name == "append" && call.Ellipsis.IsValid():
		return call.Args[1]
	}
	return nil
}
