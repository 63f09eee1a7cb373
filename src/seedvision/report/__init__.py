"""Figures and reports in HTML, PDF and XLSX."""
