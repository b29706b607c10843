"""Everything that knows an outside format or program."""
