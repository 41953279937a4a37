"""Public data: `fetch` and `fit`."""
