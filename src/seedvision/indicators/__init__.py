"""A map of seeds into indices. Pure: knows no image and no file."""
