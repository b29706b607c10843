"""The search methods. They are pure: no files, clock or solver, and minimisation only."""
