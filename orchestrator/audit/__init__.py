"""Checking and explaining a run from its record alone."""
