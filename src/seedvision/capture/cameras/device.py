"""What every kind of live camera has in common."""

from abc import ABC, abstractmethod
from collections.abc import Generator

from seedvision.capture.frame import Frame
from seedvision.capture.live import CameraSetup, public_name
from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice
from seedvision.core.text import Text


class Device(ABC):
    """A camera that is opened, read and closed by one thread. Its attributes are set by the time of its first frame."""

    def __init__(self, address: str, setup: CameraSetup) -> None:
        self.address, self.setup = address, setup
        self.name = public_name(address)
        self.exposure_s: float | None = None  # only where the camera confirms it
        self.warnings: list[Notice] = []

    @abstractmethod
    def frames(self) -> Generator[Frame, None, None]:
        """Frames timed by any steady clock, until the camera goes away. Raises InputError if it cannot be opened."""

    def _number(self) -> int:
        kind, _, number = self.address.partition(":")
        if not (number.isascii() and number.isdigit() and len(number) < 4):
            raise InputError(
                f"{self.name}: a camera is named by its number, like {kind}:0. 'seedvision cameras' lists them.",
                f"{self.name}：相机须用编号指定，例如 {kind}:0。可用“seedvision cameras”列出相机。",
            )
        return int(number)

    def _unavailable(self) -> InputError:
        return InputError(
            f"{self.name}: the camera cannot be opened. Check its cable, and close any other program that uses it. "
            "'seedvision cameras' lists those that can be.",
            f"{self.name}：无法打开相机。请检查连线，并关闭正在使用它的其他程序。"
            "可用“seedvision cameras”列出可用的相机。",
        )

    def _compare_setup(self, size_px: tuple[int, int], fps: float | None) -> None:
        """Warn of each setting that the camera did not take."""
        wanted = self.setup
        if wanted.size_px and wanted.size_px != size_px:
            self._not_taken(Text("picture size", "画面尺寸"), "{}x{}".format(*size_px))
        if wanted.fps and not _near(fps, wanted.fps):
            self._not_taken(Text("frame rate", "帧率"), f"{fps:.3g} fps" if fps else None)
        if wanted.exposure_s and not _near(self.exposure_s, wanted.exposure_s):
            shown = f"{self.exposure_s * 1000:.3g} ms" if self.exposure_s else None
            self._not_taken(Text("exposure", "曝光时间"), shown)

    def _not_taken(self, setting: Text, actual: str | None) -> None:
        sequel = Text(f"It uses {actual}.", f"实际为 {actual}。")
        if actual is None:
            sequel = Text("Set it in the camera's own software.", "请在相机自带的软件中设置。")
        en = f"{self.name} did not take the {setting.en} that was asked for. {sequel.en}"
        self.warnings.append(notice("camera_setting", en, f"{self.name} 未采用指定的{setting.zh}。{sequel.zh}"))


def _near(actual: float | None, wanted: float) -> bool:
    return actual is not None and abs(actual / wanted - 1) < 0.1
