"""From an instance to an integer problem, and back."""
