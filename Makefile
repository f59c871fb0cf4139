PYTHON ?= python3
PORT ?= 5006
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --constraint constraints.txt

.PHONY: run test test-installs lint bench screenshots constraints

run: .venv/.run
	$(BIN)/boombust --port $(PORT) --show

# Three workers keep two cores busy, since browser tests spend much of their time waiting.
test: .venv/.test
	$(BIN)/pytest -n 3 --dist loadfile

test-installs: .venv/.test
	$(BIN)/pytest -n 2 -m installs

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# ONLY=orbits runs one part, and QUICK=1 takes under five minutes.
bench: .venv/.bench
	$(BIN)/python -m tests.bench $(ONLY) $(if $(QUICK),--quick)

screenshots: .venv/.test
	$(BIN)/python -m tests.gallery.thumbnails
	$(BIN)/python -m tests.browser.screenshots

# The newest versions that pyproject.toml allows, for every Python and system. It needs uv.
constraints:
	{ head -n 1 constraints.txt; uv pip compile --quiet pyproject.toml --all-extras --universal \
		--python-version 3.11 --no-header --no-annotate; } > constraints.new
	mv constraints.new constraints.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Boombust needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) -e .
	touch $@

.venv/.test: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) -e '.[test]'
	touch $@

.venv/.bench: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) -e '.[test,bench]'
	touch $@
