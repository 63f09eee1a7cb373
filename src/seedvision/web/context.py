"""What the routes of one server share."""

import threading
from dataclasses import dataclass, field
from typing import Annotated

from fastapi import Depends, Request
from pydantic import BaseModel, ConfigDict

from seedvision.web.guards import Access
from seedvision.web.jobs import Jobs
from seedvision.web.station import Station
from seedvision.web.workspace import Workspace


@dataclass(frozen=True)
class Context:
    workspace: Workspace
    access: Access
    jobs: Jobs = field(default_factory=Jobs)
    station: Station = field(default_factory=Station)
    # Held while a saved run or record is changed, since a change reads its files and writes them back.
    editing: threading.Lock = field(default_factory=threading.Lock)


async def _context(request: Request) -> Context:
    return request.app.state.context


Shared = Annotated[Context, Depends(_context)]


class Body(BaseModel):
    """A request's JSON. A misspelt key is an error."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=False)
