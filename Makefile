PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test coverage lint docs hooks wheel oldest

demo: .venv/.product
	$(BIN)/python examples/paper_mill.py demo
	$(BIN)/maintopt solve demo/export.xlsx --site demo/site.xlsx --today 2027-03-01 --until 2027-04-25 --time-limit 20 \
		-o demo/plan.xlsx --report demo/report.html

test: .venv/.dev
	$(BIN)/pytest -n 2

# The kernels run as plain Python, so that their lines are counted. The report is written even if a test fails.
# TESTS=tests/runtime measures a part.
coverage: export NUMBA_DISABLE_JIT = 1
coverage: export PYTHONPATH = $(CURDIR)
coverage: .venv/.dev
	$(BIN)/coverage erase
	$(BIN)/coverage run -m pytest -n 2 $(TESTS); status=$$?; \
		$(BIN)/coverage combine --quiet && $(BIN)/coverage report && $(BIN)/coverage html && exit $$status

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.dev
	$(BIN)/mkdocs build

hooks: .venv/.dev
	$(BIN)/pre-commit install

wheel: .venv/.dev
	.ci/wheel $(BIN)/python

oldest: .venv/.dev
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/oldest
	$(BIN)/uv pip install --quiet --python build/oldest --resolution lowest-direct -e '.[cluster,pandas]'
	$(BIN)/uv pip install --quiet --python build/oldest hypothesis markdown-it-py playwright psutil pytest pytest-xdist
	build/oldest/bin/pytest -n 2

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e '.[dev]'
	touch $@
