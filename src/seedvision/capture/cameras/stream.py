"""Network cameras, by their address."""

import time
from collections.abc import Generator

import av

from seedvision.capture.cameras.device import Device
from seedvision.capture.frame import Frame
from seedvision.capture.live import SILENCE_S
from seedvision.capture.video import has_timestamps, trusted_pictures, upright_turns
from seedvision.core.errors import InputError

_OPTIONS = {
    # No "file": a playlist from the network must not open anything on this machine.
    "protocol_whitelist": "http,https,tls,tcp,udp,rtp,rtmp,rtmps,crypto",
    # Over UDP, a busy moment costs parts of pictures.
    "rtsp_transport": "tcp",
    # FFmpeg would hold back five seconds of pictures to study them. In microseconds:
    "analyzeduration": "200000",
    "fpsprobesize": "0",
}


class StreamCamera(Device):
    def frames(self) -> Generator[Frame, None, None]:
        scheme, _, rest = self.address.partition(":")
        try:
            container = av.open(
                f"{scheme.lower()}:{rest}", container_options=_OPTIONS, timeout=SILENCE_S, metadata_errors="replace"
            )
        except av.FFmpegError as error:
            # Not chained: FFmpeg's own message repeats the address with its password.
            raise self._unreachable(error.strerror or type(error).__name__) from None
        with container:
            # Motion JPEG over HTTP carries no times; FFmpeg makes some up at 25 frames a second.
            timed = has_timestamps(container)
            for index, picture in enumerate(filter(None, trusted_pictures(container))):
                if index == 0:
                    self._compare_setup((picture.width, picture.height), None)
                    quarter_turns = upright_turns(picture)
                time_s = picture.time if timed else time.perf_counter()
                if time_s is not None:
                    yield Frame(picture, index, time_s, self.name, quarter_turns=quarter_turns)

    def _unreachable(self, cause: str) -> InputError:
        return InputError(
            f"{self.name}: the stream cannot be opened ({cause}). Check the address, the password and the network.",
            f"{self.name}：无法打开视频流（{cause}）。请检查地址、密码和网络连接。",
        )
