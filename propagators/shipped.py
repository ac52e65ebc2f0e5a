"""Where the shipped cases and tables are, in a checkout and in an installed wheel."""

from pathlib import Path


def shipped_folder(name: str) -> Path:
    package = Path(__file__).resolve().parent
    # An editable install also copies the folders, but only the checkout has the current ones.
    installed = package / "_shipped" / name
    return installed if installed.is_dir() else package.parent / name
