"""Serves a folder over http on loopback."""
import contextlib
import functools
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer


class Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        if self.path.startswith("/moved/"):
            self.send_response(302)
            self.send_header("Location", self.path.replace("/moved/", "/app/"))
            self.end_headers()
            return
        if "slow" in self.path:
            self.server.proceed.wait()
        super().do_GET()

    def log_message(self, *arguments):
        pass


@contextlib.contextmanager
def serving_files(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0),
                             functools.partial(Handler, directory=folder)) as served:
        served.proceed = threading.Event()
        served.url = f"http://127.0.0.1:{served.server_port}"
        threading.Thread(target=served.serve_forever, args=[0.01], daemon=True).start()
        yield served
        served.proceed.set()
        served.shutdown()
