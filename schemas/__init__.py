"""The data that every other part exchanges. Imports nothing from the rest of epsfront."""
