"""A hook for MkDocs that lays the site out like the repository, so that the same links work in both."""

import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parent.parent


def on_config(config: Any) -> None:
    config.nav[-1]["The project"] += sorted(page.name for page in ROOT.glob("*.md") if page.name != "README.md")


def on_files(files: Any, config: Any) -> Any:
    """Take the pages of the root and of docs/, and each file of the repository that one of them links to."""
    pages = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]
    linked = [
        (page.parent / link).resolve()
        for page in pages
        for link in re.findall(r"\]\(([^)#\s]+)", page.read_text("utf-8"))
    ]
    paths = {*pages, *linked, *(ROOT / script for script in config.extra["polyfills"])}
    ours = [
        File(path.relative_to(ROOT).as_posix(), str(ROOT), config.site_dir, config.use_directory_urls)
        for path in sorted(paths)
        if path.is_file() and path.is_relative_to(ROOT)
    ]
    return Files([*ours, *(each for each in files if each.src_dir != config.docs_dir)])
