# `make run` and `make test` install into a local environment first. Set PYTHON to choose its Python.
VENV ?= .venv
EXTRAS ?= test,roads
PYTHON ?= $(shell for name in python3 python3.11 python3.12 python3.13 python3.14 python; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$name && break; done)

INSTALLED = $(VENV)/installed-$(EXTRAS)
PYTEST = $(VENV)/bin/pytest --numprocesses logical --maxprocesses 8 --dist worksteal -p no:benchmark

# The tests start hundreds of processes, and without bytecode each would compile our sources again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-all benchmark kernels install

run: $(INSTALLED)
	$(VENV)/bin/ridebench compare paper paper-fast paper-untimed --out out/paper \
		--solver exact --solver milp --solver hga:time_limit=1 --solver ga --solver ga:fitness=length

test: kernels
	$(PYTEST)

test-all: kernels
	$(PYTEST) -m 'slow or not slow'

benchmark: $(INSTALLED)
	$(VENV)/bin/pytest --benchmark

# First, so that no test that watches the clock shares the cores with the compiler.
kernels: $(INSTALLED)
	$(VENV)/bin/python -Pc 'from ridebench.benchmarks.solvers import find_solver; \
	[find_solver(name).warm_up() for name in ("exact", "ga", "milp")]'

install: $(INSTALLED)

$(INSTALLED): pyproject.toml
	@test -n "$(PYTHON)" || { echo "ridebench needs Python 3.11 or newer: make PYTHON=/path/to/python" >&2; exit 2; }
	test -x $(VENV)/bin/pip || "$(PYTHON)" -m venv $(VENV)
	$(VENV)/bin/python -m pip install --quiet --disable-pip-version-check --editable ".[$(EXTRAS)]"
	touch $@
