"""What the speed benchmarks share: reading peak memory, and saying which limits hold."""

import resource
import sys


def peak_mb(usage: resource.struct_rusage) -> float:
    """macOS counts in bytes, Linux in kilobytes."""
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def all_hold(checks: dict[str, bool]) -> bool:
    """Prints a line for each claim."""
    for claim, holds in checks.items():
        print("holds:" if holds else "FAILS:", claim)
    return all(checks.values())
