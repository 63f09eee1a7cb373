"""A network camera on loopback that films a simulated scene."""

import io
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import av
import cv2

from seedvision.capture.writer import H264Encoder


def _transport_stream(scene):
    sent = io.BytesIO()
    with av.open(sent, "w", format="mpegts", container_options={"flush_packets": "1"}) as container:
        options = {"crf": "18", "preset": "ultrafast", "tune": "zerolatency", "g": "30"}
        encoder = H264Encoder(container, scene.camera.fps, options)
        for frame in scene.frames():
            start = sent.tell()
            encoder.write(frame)
            yield frame.time_s, bytes(sent.getbuffer()[start:])


def _motion_jpeg(scene):
    for frame in scene.frames():
        jpeg = cv2.imencode(".jpg", frame.bgr())[1].tobytes()
        yield (
            frame.time_s,
            b"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n%b\r\n" % (len(jpeg), jpeg),
        )


@contextmanager
def serve(scene, *, speed=1.0, mjpeg=False, cut_after=None, hang=False):
    """Yields the camera's URL. Each client sees the scene from its start, at `speed` times life.

    After `cut_after` frames the connection breaks in the middle of a frame, or with `hang` falls silent.
    """
    parts = list(_motion_jpeg(scene) if mjpeg else _transport_stream(scene))
    if cut_after is not None:
        time_s, part = parts[cut_after]
        parts = [*parts[:cut_after], (time_s, part[: len(part) // 2])]
    closed = threading.Event()

    class Camera(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "multipart/x-mixed-replace;boundary=frame" if mjpeg else "video/mp2t")
            self.end_headers()
            started_s = time.monotonic()
            with suppress(OSError):
                for time_s, part in parts:
                    if closed.wait(max(0, started_s + time_s / speed - time.monotonic())):
                        return
                    self.wfile.write(part)
                if hang:
                    closed.wait()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Camera) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.02,))
        thread.start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/video"
        finally:
            closed.set()
            server.shutdown()
            thread.join()
