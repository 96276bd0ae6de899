"""Advice on installing is safe to paste: it names libraries, and never our own name, which is not ours on any index."""

import re
import shlex
import tomllib

import pytest
from support import ROOT

from c7reports.errors import EXTRAS, missing_extra

DECLARED = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["optional-dependencies"]


@pytest.mark.parametrize("extra", EXTRAS)
def test_a_missing_extra_names_the_libraries_of_pyproject(extra):
    assert shlex.split(str(missing_extra("this", extra)).partition(": ")[2]) == ["pip", "install", *DECLARED[extra]]


def test_nothing_says_to_install_us_by_name():
    patterns = ["*.md", "Makefile", ".ci/*", ".github/**/*.yml", "docs/*.md", "c7reports/**/*.py", "renderers/**/*.py"]
    texts = {path: path.read_text("utf-8") for pattern in patterns for path in ROOT.glob(pattern) if path.is_file()}
    by_name = re.compile(r"""(pipx? install|uv add)( +-\S+)* +["']?c7reports(?![\w/-])""")
    assert len(texts) > 100
    assert [path.name for path, text in texts.items() if by_name.search(text)] == []
