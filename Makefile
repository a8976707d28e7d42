PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: demo test test-windows lint bench bench-headline docs captures tools

demo: $(VENV)/base
	@PATH="$(abspath $(BIN)):$$PATH" sh captures/demo.sh

test: $(VENV)/dev tools
	$(BIN)/pytest -n auto --dist worksteal

test-windows: $(VENV)/dev
	@bash tests/windows/run.sh $(BIN)/python $(ARGS)

lint: $(VENV)/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/vermin --no-tips --violations --target=3.4- decoders

bench: $(VENV)/base tools
	PYTHONPATH=captures $(BIN)/python benchmarks/bench.py $(ARGS)

bench-headline: $(VENV)/base
	PYTHONPATH=captures $(BIN)/python benchmarks/bench.py --headline $(ARGS)

docs: $(VENV)/base
	$(BIN)/ledlint rules --format markdown --output docs/rules.md

captures: $(VENV)/base
	$(BIN)/python captures/make.py

tools:
	@sh tests/install-tools.sh

$(VENV)/base: setup.cfg setup.py
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/dev: $(VENV)/base
	$(BIN)/pip install --quiet --editable '.[dev,dask]'
	touch $@
