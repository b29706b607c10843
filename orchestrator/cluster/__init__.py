"""Running under a batch scheduler."""
