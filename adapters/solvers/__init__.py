"""One adapter per solver, behind the interface in base.py."""
