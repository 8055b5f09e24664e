# Each target makes the environment it needs in .venv, from the pinned versions.

PYTHON ?= python3
PORT ?= 8000
POSTGRES_URL ?= postgresql://127.0.0.1/postgres
QUOTES ?= 10000

VENV := .venv
BIN := $(VENV)/bin
PEERS := $(VENV)/peers
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
PYTEST := $(BIN)/python -m pytest -q
IN_PARALLEL := --numprocesses auto --maxprocesses 4 --dist loadfile
COMPILE := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --fork-strategy fewest \
	--no-annotate --custom-compile-command "make pins"

.PHONY: help run test test-postgres lint faults corpus bench openapi pins

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-14s %s\n", $$1, $$2 }' Makefile

run: $(VENV)/.service ## Serve on 127.0.0.1, port PORT. ARGS go to `lifequote serve`
	$(BIN)/lifequote serve --port $(PORT) $(ARGS)

test: $(VENV)/.tools ## Run the tests, on SQLite. ARGS go to pytest
	$(PYTEST) $(IN_PARALLEL) $(ARGS)

test-postgres: $(VENV)/.tools ## Run the tests that use a database, on the server at POSTGRES_URL
	LIFEQUOTE_TEST_POSTGRES_URL='$(POSTGRES_URL)' $(PYTEST) $(IN_PARALLEL) -m store $(ARGS)

lint: $(VENV)/.tools ## Check format, style, types and the direction of imports
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

faults: $(VENV)/.tools ## Kill replicas and a private PostgreSQL under a load of QUOTES quotes. Needs nginx and initdb
	$(PYTEST) faults --quotes $(QUOTES) -rP --show-capture stdout $(ARGS)

corpus: $(VENV)/.tools build/pymort ## Read the SOA's 3,012 table files. ARGS="--every 10" takes a sample
	$(BIN)/python tests/corpus/soa_repository.py build/pymort $(ARGS)

openapi: $(VENV)/.tools ## Record docs/openapi.json and the other public names, unless that would break a program
	$(BIN)/python -m tests.promises.surface

bench: $(PEERS)/.installed ## Measure speed against the peers, in an environment of their own. Needs wrk. ARGS name benchmarks
	PYTHONPATH=service BENCH_POSTGRES_URL='$(POSTGRES_URL)' $(PEERS)/bin/python -m benchmarks $(ARGS)

pins: $(VENV)/.tools ## Pin the dependencies of pyproject.toml again. ARGS=--upgrade takes the newest
	$(COMPILE) --output-file requirements.txt $(ARGS)
	$(COMPILE) --extra dev --constraints requirements.txt --output-file requirements-dev.txt $(ARGS)
	$(COMPILE) benchmarks/peers.in --constraints requirements.txt --output-file benchmarks/requirements.txt $(ARGS)

# Debian's Python makes no pip in a new environment without python3-venv, so the outer pip may have to.
$(VENV)/.created:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or newer is needed: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv --without-pip $(VENV)
	$(BIN)/python -m ensurepip >/dev/null 2>&1 || $(PYTHON) -m pip --python $(BIN)/python install --quiet pip
	@touch $@

$(VENV)/.service: $(VENV)/.created requirements.txt pyproject.toml
	$(INSTALL) --requirement requirements.txt
	$(INSTALL) --no-deps --editable .
	@touch $@

$(VENV)/.tools: $(VENV)/.service requirements-dev.txt
	$(INSTALL) --requirement requirements-dev.txt
	@touch $@

$(PEERS)/.installed: $(VENV)/.created benchmarks/requirements.txt
	$(PYTHON) -m venv --without-pip $(PEERS)
	$(BIN)/python -m pip --python $(PEERS)/bin/python install --quiet --requirement benchmarks/requirements.txt
	@touch $@

build/pymort: | $(VENV)/.created
	$(INSTALL) --no-deps --target $@ pymort==2.0.1
