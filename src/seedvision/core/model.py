"""The base of everything that is stored or printed as JSON."""

from pydantic import BaseModel, ConfigDict


class Model(BaseModel):
    """Immutable, with no NaN or infinity: an unknown figure is None."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)
