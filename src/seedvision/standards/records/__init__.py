"""Test records: their keys, the sums on raw readings, and the judging of a whole test."""
