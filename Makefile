PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

.PHONY: run test quick compiled lint bench trials fit-trials requirements

run: .venv/.run
	$(BIN)/overhaul serve $(ARGS)

test: compiled
	$(PYTEST) $(ARGS)

quick: compiled
	$(PYTEST) -m "not slow" $(addprefix --ignore tests/,browser dashboard overhaul cache) $(ARGS)

# The tests start hundreds of processes, which may not be allowed to save their own bytecode,
# and servers, each of which would begin to compile the simulator and be stopped before the end.
compiled: .venv/.dev
	$(BIN)/python -m compileall -q analytics cache dashboard overhaul
	$(BIN)/python -c "from analytics.engines.simulation import ahead; ahead.is_needed() and ahead.compile_loops()"

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.run
	$(BIN)/pip install --quiet --constraint requirements.txt --editable ".[bench]"
	$(BIN)/python -m benchmarks $(ARGS)

trials: .venv/.run
	$(BIN)/python -m benchmarks.advice $(ARGS)

fit-trials: .venv/.run
	$(BIN)/python -m benchmarks.trials $(ARGS)

# Pins what pyproject.toml allows, for every platform and supported Python.
requirements: .venv/.run
	$(BIN)/pip install --quiet uv
	$(BIN)/uv pip compile $(PIN) --output-file requirements.txt
	$(BIN)/uv pip compile $(PIN) --output-file requirements-dev.txt --constraint requirements.txt \
		--extra dev --extra cluster --extra login

PIN := pyproject.toml --quiet --universal --python-version 3.11 --no-annotate \
	--custom-compile-command "make requirements"

.venv/.run: requirements.txt pyproject.toml
	$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Overhaul needs Python 3.11 or later: make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

.venv/.dev: .venv/.run requirements-dev.txt
	$(BIN)/pip install --quiet --requirement requirements-dev.txt
	touch $@
