"""This package determines orbits, and calibrates burns."""
