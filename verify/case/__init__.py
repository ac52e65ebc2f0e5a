"""This package holds the schema of a case, and loads, copies and documents cases."""
