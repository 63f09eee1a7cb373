"""Seeds in one image, in pixels."""
