"""Executors: where subproblems run."""
