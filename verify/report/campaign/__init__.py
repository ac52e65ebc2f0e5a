"""These modules present the result of `campaign`."""
