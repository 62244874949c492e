"""A bound from routes that needs no LP, and so finishes on large days too."""
