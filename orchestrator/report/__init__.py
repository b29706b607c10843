"""Reports, exports and quality indicators."""
