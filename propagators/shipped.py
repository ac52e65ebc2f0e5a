"""This module finds the shipped cases and tables, in a checkout and in an installed wheel."""

from pathlib import Path


def shipped_folder(name: str) -> Path:
    """Return the path of the shipped folder `name`, which is "cases" or "data"."""
    package = Path(__file__).resolve().parent
    # An editable install also copies the folders, but only the checkout has the current ones.
    installed = package / "_shipped" / name
    return installed if installed.is_dir() else package.parent / name
