# Each target sets up what it needs, inside this folder. PYTHON=python3.13 picks another interpreter.
PYTHON ?= python3

.PHONY: run test lint setup setup-dev

run: setup
	.venv/bin/tlp-exp launch --grid full
	.venv/bin/tlp-exp report full --paper

test: setup-dev
	.venv/bin/pytest -n 5 --dist loadgroup -rs

lint: setup-dev
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports

setup: GROUPS = --no-dev --inexact
setup setup-dev: .tools/bin/uv
	.tools/bin/uv sync --quiet --frozen $(GROUPS) --python "$$($(PYTHON) -c 'import sys; print(sys.executable)')"
	@.venv/bin/python -m compileall -q cli runner solvers storage

# Debian's Python may have pip but no venv module.
.tools/bin/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tlp-exp needs Python 3.11 or later")'
	($(PYTHON) -m venv .tools && .tools/bin/python -m pip install --quiet uv) \
		|| (rm -rf .tools && $(PYTHON) -m pip install --quiet --target .tools uv)
