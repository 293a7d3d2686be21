PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
NODE_READY := node_modules/.ready

.PHONY: demo test test-bounds lint

demo: $(READY)
	$(BIN)/cpp-gis demo

test: $(READY)
	$(BIN)/pytest -n 2 --dist worksteal

# Compiled code checks no index unless it is asked to. The checked code has its own entries in the cache.
test-bounds: $(READY)
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest tests/solver/fleet

lint: $(READY) $(NODE_READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npm run --silent lint

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@

$(NODE_READY): package.json
	npm install --silent --no-audit --no-fund
	touch $@
