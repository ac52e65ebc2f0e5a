"""A campaign draws many lives of one case, flies them in batches, reduces them as they go, and judges them."""
