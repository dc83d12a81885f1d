PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
KERNEL_TESTS := tests/graph tests/sequence tests/search tests/proofs tests/paper \
	--ignore tests/paper/test_milp.py
# Some tests start servers and solvers of their own, so more workers would gain little.
IN_PARALLEL := --numprocesses logical --maxprocesses 4 --dist worksteal

# Without stored bytecode, each of the many processes that the tests start compiles the source.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: planner demo test test-quick test-all test-with-bounds-checks test-lowest lint bench results

demo: $(VENV)/.for-use
	mkdir -p build
	$(BIN)/ladenroute solve examples/hill-town.geojson --stops examples/bins.csv --objective money \
		--vehicle refuse-truck --vehicles 2 --depot 54.4005,2.5002 --reload 54.4156,2.5096 \
		-o build/route.html -o build/route.gpx -o build/route.json
	@echo "Open build/route.html in a browser."

planner: $(VENV)/.for-planning
	$(BIN)/ladenroute serve examples/hill-town.geojson

test: $(VENV)/.for-development
	$(MAKE) --no-print-directory -j2 test-all test-with-bounds-checks

test-quick: $(VENV)/.for-development
	$(BIN)/pytest -q $(IN_PARALLEL) -m "not slow"

test-all:
	$(BIN)/pytest -q $(IN_PARALLEL)

test-with-bounds-checks:
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -q -p no:cacheprovider $(KERNEL_TESTS)

# uv, unlike pip, can choose the lowest version that each of our requirements allows.
test-lowest:
	$(PYTHON) -m venv --clear build/lowest
	build/lowest/bin/python -m pip install --quiet uv
	build/lowest/bin/uv pip install --quiet --python build/lowest --resolution lowest-direct \
		--compile-bytecode --editable . --extra all --extra test --requirements pyproject.toml
	build/lowest/bin/python -m pytest -q -p no:cacheprovider $(IN_PARALLEL)

lint: $(VENV)/.for-development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.for-benchmarks
	$(BIN)/python benchmarks/compare.py $(BENCH)

results: $(VENV)/.for-use $(VENV)/.for-benchmarks
	$(if $(DATA),,$(error Give DATA=FOLDER. docs/results.md says what it must hold))
	$(BIN)/python benchmarks/results.py "$(DATA)" --only "$(ONLY)" --days "$(DAYS)" \
		--scale $(or $(SCALE),1) --against "$(AGAINST)"

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.for-use: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[maps]'
	touch $@

$(VENV)/.for-planning: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[planner,excel,place,plot]'
	touch $@

$(VENV)/.for-development: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

$(VENV)/.for-benchmarks: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[bench]'
	touch $@
