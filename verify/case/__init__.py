"""The case: its schema, its loading, and the forms in which predictions are stated."""
