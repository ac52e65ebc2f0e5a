"""Many lives of one case: drawn, flown in batches, reduced as they go, and judged together."""
