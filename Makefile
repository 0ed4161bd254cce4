PYTHON ?= python3
SEEDS ?= 101 102 103 104 105
BIN := .venv/bin
INSTALLED := .venv/.installed
DEV := .venv/.installed-dev
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: book pdf test lint lab handouts bench data pins test-build test-browser test-delivery test-released test-seeds test-corners clean

book: $(INSTALLED)
	$(BIN)/orderflow book . --strict

pdf: $(DEV) book
	$(BIN)/python tools/pdf.py

test: $(DEV)
	$(BIN)/pytest

lint: $(DEV)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

lab: $(INSTALLED)
	$(BIN)/jupyter lab chapters

handouts: $(INSTALLED)
	$(BIN)/python -m orderflow_core.book._export.notebooks chapters _build/handouts

bench: $(DEV)
	$(BIN)/python benchmarks/run.py

data: $(INSTALLED)
	$(BIN)/python chapters/data/make.py

# Keeps each pin that still fits. For the newest versions: make pins UPGRADE=--upgrade
COMPILE := uv pip compile --quiet --universal --python-version 3.11 --no-annotate $(UPGRADE) \
	--custom-compile-command "make pins"
pins:
	$(COMPILE) tools/pins.in -o requirements.txt
	echo '-e .[book,dev]' | $(COMPILE) - requirements.txt -o requirements-dev.txt

test-build: $(DEV)
	$(BIN)/pytest tests/build

test-browser: $(DEV) book
	$(BIN)/pytest tests/browser

test-delivery: $(DEV) book
	$(BIN)/pytest tests/delivery -m 'not older'

test-released: $(DEV) book
	$(BIN)/pytest tests/delivery -k released_folder

test-seeds: $(INSTALLED)
	$(BIN)/python tests/rerun.py --seeds $(SEEDS)

test-corners: $(INSTALLED)
	$(BIN)/python tests/rerun.py --corners

clean:
	rm -rf _build

# The settings make this environment's JupyterLab, and no other, open chapters as notebooks.
$(INSTALLED): requirements.txt pyproject.toml .jupyter/overrides.json
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(PIP) -r requirements.txt
	mkdir -p .venv/share/jupyter/lab/settings
	cp .jupyter/overrides.json .venv/share/jupyter/lab/settings/
	touch $@

$(DEV): $(INSTALLED) requirements-dev.txt
	$(PIP) -r requirements-dev.txt
	touch $@
