version: "2"
run:
  build-tags: [real]
linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - exhaustive
    - gochecknoglobals
    - gochecknoinits
    - gocritic
    - intrange
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    depguard:
      # A layer imports only those before it: model, files, gate, services, git, sources, app.
      rules:
        model:
          files: ["**/internal/model/**", "!$test"]
          deny:
            - pkg: github.com/verpack/verpack/internal/files
            - pkg: github.com/verpack/verpack/internal/gate
            - pkg: github.com/verpack/verpack/internal/services
            - pkg: github.com/verpack/verpack/internal/git
            - pkg: github.com/verpack/verpack/internal/sources
            - pkg: github.com/verpack/verpack/internal/app
        files:
          files: ["**/internal/files/**", "!$test"]
          deny:
            - pkg: github.com/verpack/verpack/internal/gate
            - pkg: github.com/verpack/verpack/internal/services
            - pkg: github.com/verpack/verpack/internal/git
            - pkg: github.com/verpack/verpack/internal/sources
            - pkg: github.com/verpack/verpack/internal/app
        gate:
          files: ["**/internal/gate/**", "!$test"]
          deny:
            - pkg: github.com/verpack/verpack/internal/services
            - pkg: github.com/verpack/verpack/internal/git
            - pkg: github.com/verpack/verpack/internal/sources
            - pkg: github.com/verpack/verpack/internal/app
            - {pkg: os, desc: the gate reads and writes nothing}
            - {pkg: net, desc: the gate reads and writes nothing}
            - {pkg: time, desc: a verdict does not depend on the clock}
        services:
          files: ["**/internal/services/**", "!$test"]
          deny:
            - pkg: github.com/verpack/verpack/internal/git
            - pkg: github.com/verpack/verpack/internal/sources
            - pkg: github.com/verpack/verpack/internal/app
        git:
          files: ["**/internal/git/**", "!$test"]
          deny:
            - pkg: github.com/verpack/verpack/internal/sources
            - pkg: github.com/verpack/verpack/internal/app
        sources:
          files: ["**/internal/sources/**", "!$test"]
          deny:
            - pkg: github.com/verpack/verpack/internal/app
    exhaustive:
      default-signifies-exhaustive: true
    gocritic:
      # A chain whose arms need each other's results reads worse as a switch.
      disabled-checks: [ifElseChain]
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: var-naming
        - name: error-strings
        - name: context-as-argument
        - name: receiver-naming
        - name: unused-parameter
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
