"""The local web app: a thin front over `workflows`."""
