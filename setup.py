"""Finds the packages. pyproject.toml cannot, because renderers/ is installed under another name."""

from setuptools import find_packages, setup

renderers = [f"c7reports.{name}" for name in find_packages(include=["renderers*"])]
setup(packages=find_packages(include=["c7reports*"]) + renderers)
