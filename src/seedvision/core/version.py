"""The version of seedvision."""

__version__ = "1.0.0"
