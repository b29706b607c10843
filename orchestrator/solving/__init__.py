"""Solving one subproblem well: the gate, repairs, starts and tuning."""
