"""Checks and explains a run folder, which may come from a stranger. Shares no code with the searches."""
