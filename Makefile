PYTHON ?= python3

.PHONY: demo lint test bench bench-long generated docs clean

demo: .venv-demo/ready
	@mkdir -p build
	.venv-demo/bin/c7reports build CE860 examples/pending.csv --date 2021-09-27 --member ABCFR --env S -o build/ce860.xml
	.venv-demo/bin/c7reports validate build/ce860.xml
	.venv-demo/bin/c7reports render build/ce860.xml
	.venv-demo/bin/c7reports morning --config examples/desk.toml
	@echo
	@echo "Open the morning's page in a browser: $(CURDIR)/build/desk/2026-06-09/morning.html"

# mypy and import-linter get a copy of the source in which renderers/ stands where it is installed.
lint: .venv/ready
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	@rm -rf build/installed && mkdir -p build/installed
	@cp -Rp c7reports pyproject.toml build/installed && cp -Rp renderers build/installed/c7reports && rm build/installed/c7reports/renderers.py
	.venv/bin/mypy
	cd build/installed && ../../.venv/bin/lint-imports --no-cache --no-logo

test: lint
	@.venv/bin/python -m compileall -q c7reports renderers  # for the tests' subprocesses, which may not write bytecode
	.venv/bin/pytest -n auto --maxprocesses 4

bench: .venv-bench/ready
	@.venv-bench/bin/python -m compileall -q c7reports renderers  # as an installed package has it
	.venv-bench/bin/python benchmarks/run.py $(ARGS)

# KEEP=DIR keeps the invented files, which take much of the time, for the next run.
bench-long: .venv-bench/ready
	@.venv-bench/bin/python -m compileall -q c7reports renderers
	.venv-bench/bin/python benchmarks/run.py --long
	for name in history desk messages matching penalties; do \
		.venv-bench/bin/python benchmarks/$$name.py $(if $(KEEP),--keep $(KEEP)) || exit; \
	done

# The schemas and the pages that come from the definitions and the docstrings. A test fails while they are stale.
generated: .venv/ready
	.venv/bin/c7reports xsd -o xsd
	.venv/bin/python docs/generate.py

# The manual as a site. A broken link or anchor fails the build.
docs: .venv-docs/ready
	.venv-docs/bin/mkdocs build
	@echo "Open the manual in a browser: $(CURDIR)/build/site/index.html"

clean:
	rm -rf .venv .venv-demo .venv-bench .venv-docs build dist *.egg-info

.venv/ready: EXTRAS = [dev]
.venv-bench/ready: EXTRAS = [bench]
.venv-docs/ready: EXTRAS = [docs]
.venv/ready .venv-demo/ready .venv-bench/ready .venv-docs/ready: pyproject.toml setup.py
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check --editable '.$(EXTRAS)'
	@touch $@
