"""The recipe for the photo detector's network."""
