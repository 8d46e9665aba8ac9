"""Finds the packages, which pyproject.toml cannot do for those that lie outside hydrodss/. The rest is there."""

from setuptools import find_packages, setup

OUTSIDE = ["docs", "docs.images", "resources", "resources.icons", "samples"]

setup(packages=[*find_packages(include=["hydrodss", "hydrodss.*"]), *(f"hydrodss.{name}" for name in OUTSIDE)])
