# Every target sets up what it needs, in .venv. PYTHON must be 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs bench clean

demo: .venv/installed
	mkdir -p out
	$(BIN)/jss-deap solve examples/template.xlsx -t 2 -o out/plan.html -o out/plan.xlsx -o out/plan.png
	@echo "Open out/plan.html in a browser."

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses 2 --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy jss_deap plugins
	$(BIN)/lint-imports --no-cache

docs: .venv/installed-dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/python -m mkdocs build
	@echo "Open site/index.html in a browser."

bench: .venv/installed-dev
	$(BIN)/python benchmarks/panel.py -t 0.1 1 10 60 --seeds 3 --peer 10 --chart docs/gap.png
	$(BIN)/python benchmarks/panel.py two-stage --seeds 3
	$(BIN)/python benchmarks/catalogue.py
	$(BIN)/python benchmarks/large.py
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/toolbox_speed.py
	$(BIN)/python benchmarks/reading.py
	$(BIN)/python benchmarks/fronts.py
	$(BIN)/python benchmarks/real_shops.py
	$(BIN)/python benchmarks/factories.py
	$(BIN)/python benchmarks/replanning.py
	$(BIN)/python benchmarks/tuning.py
	$(BIN)/python benchmarks/rules.py

clean:
	rm -rf .venv build dist out site *.egg-info

# A .venv whose Python or pip does not run was left half made. Make it anew, and install again.
ifeq ($(shell $(BIN)/python -m pip --version 2>/dev/null),)
.PHONY: $(BIN)/python .venv/installed .venv/installed-dev
endif

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv --clear .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ .venv/installed
