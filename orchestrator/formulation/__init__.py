"""From the user's model to what searches and solvers see, and back."""
