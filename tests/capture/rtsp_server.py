"""The least of an RTSP camera, on loopback: H.264 over RTP, interleaved on the one TCP connection (RFC 2326, 6184)."""

import re
import socketserver
import struct
import threading
from contextlib import contextmanager, suppress

import av

_DESCRIPTION = (
    "v=0\r\no=- 0 0 IN IP4 127.0.0.1\r\ns=belt\r\nt=0 0\r\n"
    "m=video 0 RTP/AVP 96\r\na=rtpmap:96 H264/90000\r\na=control:track\r\n"
)
_ANSWERS = {
    "OPTIONS": "Public: DESCRIBE, SETUP, PLAY, TEARDOWN\r\n\r\n",
    "DESCRIBE": f"Content-Type: application/sdp\r\nContent-Length: {len(_DESCRIPTION)}\r\n\r\n{_DESCRIPTION}",
    "SETUP": "Session: 1\r\nTransport: RTP/AVP/TCP;unicast;interleaved=0-1\r\n\r\n",
    "PLAY": "Session: 1\r\n\r\n",
}
KEY_FRAME_EVERY = 15


def _rtp_packets(scene, first_frame):
    encoder = av.CodecContext.create("libx264", "w")
    (encoder.width, encoder.height), encoder.pix_fmt = scene.camera.size_px, "yuv420p"
    encoder.options = {"preset": "ultrafast", "tune": "zerolatency", "crf": "18", "g": str(KEY_FRAME_EVERY)}
    sequence = 0
    for frame in scene.frames():
        frame.pixels.pts = frame.index
        units = re.split(b"\0{2,3}\1", b"".join(map(bytes, encoder.encode(frame.pixels))))[1:]
        for place, unit in enumerate(units if frame.index >= first_frame else [], 1):
            sequence += 1
            header = struct.pack(
                ">BBHII", 0x80, 96 | (place == len(units)) << 7, sequence, round(frame.time_s * 90_000), 1
            )
            yield b"$\0" + struct.pack(">H", len(header + unit)) + header + unit


@contextmanager
def serve_rtsp(scene, first_frame=0):
    """Yields the camera's URL. A client joins at `first_frame`, and gets the rest as fast as it can read."""
    packets = b"".join(_rtp_packets(scene, first_frame))

    class Camera(socketserver.StreamRequestHandler):
        def handle(self):
            with suppress(OSError):
                while request := b"".join(iter(lambda: self.rfile.readline().lstrip(), b"")).decode():
                    verb, number = request.split()[0], re.search(r"CSeq: (\d+)", request)[1]
                    self.wfile.write(f"RTSP/1.0 200 OK\r\nCSeq: {number}\r\n{_ANSWERS[verb]}".encode())
                    if verb == "PLAY":
                        self.wfile.write(packets)
                        return

    with socketserver.TCPServer(("127.0.0.1", 0), Camera) as server:
        server.timeout = 30
        thread = threading.Thread(target=server.handle_request)
        thread.start()
        try:
            yield f"rtsp://127.0.0.1:{server.server_address[1]}/belt"
        finally:
            thread.join()
