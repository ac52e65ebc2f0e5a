"""Each module or package here does the work of one verb."""
