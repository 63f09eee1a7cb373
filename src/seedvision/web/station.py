"""The one camera that a server has open. It outlives any page, so closing the browser does not end a run."""

import threading
from pathlib import Path
from typing import Any

from seedvision.web.refusal import RefusalError
from seedvision.workflows.live import LiveSession


class Station:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._session: LiveSession | None = None
        self._plan: dict[str, Any] = {}

    @property
    def session(self) -> LiveSession:
        if (session := self._session) is None:
            raise RefusalError(409, "No camera is connected. Connect one first.", "尚未连接相机，请先连接。")
        return session

    def status(self) -> dict[str, Any]:
        if (session := self._session) is None:
            return {"state": "off"}
        status = session.status()
        shown = status.model_dump(mode="json", exclude={"recording"})
        error = status.error._asdict() if status.error else None
        return shown | self._plan | {"error": error, "warnings": [each.model_dump() for each in session.warnings]}

    def connect(self, camera: str, **settings: Any) -> None:
        with self._lock:
            self._release_idle()
            self._plan = {"run": None, "mode": None, "seed_limit": None}
            self._session = LiveSession(camera, **settings)

    def start(self, out: Path, seeds: int | None, duration: str | None, options: dict[str, Any]) -> None:
        with self._lock:
            self.session.start(out, seeds=seeds, duration=duration, **options)
            self._plan = {"run": out.name, "mode": options.get("mode", "single"), "seed_limit": seeds}

    def disconnect(self) -> None:
        with self._lock:
            self._release_idle()

    def close(self) -> None:
        """Let the camera go, whatever it is doing."""
        session, self._session = self._session, None
        if session is not None:
            session.close()

    def _release_idle(self) -> None:
        if self._session and not self._session.wait(0):
            raise RefusalError(409, "A run is being measured. Stop it first.", "正在测量，请先停止。")
        self.close()
