version: "2"

linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - durationcheck
    - errname
    - errorlint
    - forbidigo
    - gocheckcompilerdirectives
    - gocritic
    - godox
    - intrange
    - misspell
    - nilerr
    - nolintlint
    - revive
    - testifylint
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    depguard:
      rules:
        engine-is-pure-go:
          files: ["**/engine/**"]
          deny:
            - pkg: "C$"
              desc: cgo is confined to capi and cuda
            - pkg: github.com/graphistry/libgfql/capi
              desc: imports run one way
            - pkg: github.com/graphistry/libgfql/cuda
              desc: imports run one way
        guest:
          files: ["!$test"]
          deny:
            - pkg: os/signal
              desc: signals belong to the host
            - pkg: os/exec
              desc: the library starts no processes
            - pkg: net/http
              desc: the library never touches the network
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^(fmt\.Print(|f|ln)|print|println|os\.Exit|log\.Fatal.*)$
          msg: the process and its output belong to the host
    gocritic:
      # These two misread the code that cgo generates.
      disabled-checks: [dupSubExpr, underef]
    nolintlint:
      require-explanation: true
      require-specific: true
    testifylint:
      # Answers are exact, so tests compare floats exactly; and they may go on past a wrong error.
      disable: [float-compare, require-error]
  exclusions:
    presets: [std-error-handling]
    rules:
      - linters: [revive]
        text: "exported method .* should have comment"
      - linters: [forbidigo]
        path: (_test\.go|/main\.go)$

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/graphistry/libgfql]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
