"""One writer a file format. Each turns any `Document` into bytes."""
