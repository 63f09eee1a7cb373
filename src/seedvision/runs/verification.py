"""What `verify` prints and stores."""

from seedvision.indicators.agreement import Agreement
from seedvision.runs.result import CorrectionCounts, InputFile

FORMAT = 1


class Verification(Agreement):
    """An agreement, with what was compared."""

    format: int = FORMAT
    version: str
    created: str
    run: str
    corrections: CorrectionCounts
    inputs: tuple[InputFile, ...]
