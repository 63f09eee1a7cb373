"""The parts of reports: results turned into the blocks of a `Document`."""
