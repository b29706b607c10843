"""Model and problem files in, an exact Model out."""
