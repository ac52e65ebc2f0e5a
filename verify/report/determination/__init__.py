"""This package presents the result of `determine`."""
