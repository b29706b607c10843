"""Exact Pareto fronts of multi-objective linear and mixed-integer models."""
