"""The local web app: a thin front over the workflows."""
