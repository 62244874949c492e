"""The route LP: a variable for each whole tour that meets the target."""
