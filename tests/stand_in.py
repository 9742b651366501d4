"""A web server on this machine that stands in for VitalDB and PhysioNet, and misbehaves on request."""

import hashlib
import re
from collections import defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class StandIn(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files = {}  # by path, without the first slash
        self.faults = defaultdict(list)  # for a path's next requests: a status, 'cut', 'page' or 'no ranges'
        self.asked = []  # each request's path, and the byte from which it was answered

    def starts(self, name):
        return [start for asked, start in self.asked if asked == name]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path[1:]
        fault = self.server.faults[name].pop(0) if self.server.faults[name] else None
        content = self.server.files.get(name)
        if content is None or isinstance(fault, int):
            self.server.asked.append((name, None))
            self.send_error(fault or 404)
            return
        tag = f'"{hashlib.sha256(content).hexdigest()}"'
        wanted = re.fullmatch(r"bytes=(\d+)-", self.headers.get("Range", ""))
        start = int(wanted[1]) if wanted and fault != "no ranges" and self.headers.get("If-Range", tag) == tag else 0
        self.server.asked.append((name, start))
        self.send_response(206 if start else 200)
        self.send_header("ETag", tag)
        self.send_header("Content-Length", len(content) - start)
        self.send_header("Content-Type", "text/html" if fault == "page" else "application/octet-stream")
        if start:
            self.send_header("Content-Range", f"bytes {start}-{len(content) - 1}/{len(content)}")
        if content.startswith(b"\x1f\x8b"):
            self.send_header("Content-Encoding", "gzip")
        self.end_headers()
        self.wfile.write(content[start : (start + len(content)) // 2 if fault == "cut" else None])

    def log_message(self, *_):
        pass
