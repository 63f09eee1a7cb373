"""Charts and the marked strip picture, drawn as SVG."""
