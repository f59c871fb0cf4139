PYTHON ?= python3
PORT ?= 5006
BIN := .venv/bin

.PHONY: run test test-installs lint bench screenshots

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

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Boombust needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -e .
	touch $@

.venv/.test: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -e '.[test]'
	touch $@

.venv/.bench: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -e '.[test,bench]'
	touch $@
