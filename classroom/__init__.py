"""The instructor's tools behind `make assignments` and `make grade`. docs/teaching.md is the guide."""
