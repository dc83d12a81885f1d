"""A planner of the tests' own, started as a user starts it, and plain HTTP to it."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import quote

PATIENCE = 300  # Seconds. A first solve compiles.


class Planner:
    def __init__(self, process):
        self.process = process
        self.address = re.search(r"http\S+", process.stdout.readline())[0]
        self.host, port = re.fullmatch(r"http://(.+):(\d+)/", self.address).groups()
        self.port = int(port)

    def ask(self, method, path, body=None, **headers):
        """The status, the body and the headers of the answer."""
        if isinstance(body, dict):
            body = json.dumps(body)
        with closing(HTTPConnection(self.host, self.port, timeout=PATIENCE)) as connection:
            named = {name.replace("_", "-"): value for name, value in headers.items()}
            connection.request(method, path, body, named)
            answer = connection.getresponse()
            return answer.status, answer.read(), answer.headers

    def api(self, method, path, body=None):
        status, content, _ = self.ask(method, f"/api/{path}", body)
        assert status == 200, content
        return json.loads(content)

    def state_when(self, *phases):
        give_up = time.monotonic() + PATIENCE
        while (state := self.api("GET", "state"))["phase"] not in phases:
            assert time.monotonic() < give_up, state
            time.sleep(0.03)
        return state

    def upload(self, *paths, role="network"):
        batch = self.api("POST", "uploads")
        for path in paths:
            self.api("PUT", f"uploads/{batch}?name={quote(path.name)}", path.read_bytes())
        self.api("POST", f"uploads/{batch}?as={role}")
        return self.state_when("idle")

    def change(self, **options):
        self.api("PATCH", "job", options)
        return self.state_when("idle")

    def type(self, name, text):
        """The status and the text of the answer to what is typed into a field."""
        status, content, _ = self.ask("POST", "/api/field", {"name": name, "text": text})
        return status, content.decode()

    def state_when_saved(self):
        give_up = time.monotonic() + PATIENCE
        while not (state := self.state_when("idle"))["isSaved"]:
            assert time.monotonic() < give_up, state
            time.sleep(0.03)
        return state

    def forget_all(self):
        self.api("POST", "give-up")
        self.state_when("idle")
        self.api("POST", "afresh")
        for job in self.api("GET", "saved"):
            self.api("DELETE", f"saved/{job['id']}")

    def solve(self):
        self.api("POST", "solve")
        return self.state_when("idle")

    def download(self, path, folder):
        status, content, headers = self.ask("GET", f"/api/{path}")
        assert status == 200, content
        (file := folder / headers.get_filename()).write_bytes(content)
        return file


def heed_signals():
    """Tests that run under nohup or in the background would pass on that these are ignored."""
    for number in (signal.SIGHUP, signal.SIGINT):
        signal.signal(number, signal.SIG_DFL)


@contextmanager
def serving(*arguments, jobs=None, env=os.environ, **details):
    """It saves its work in the folder `jobs`, or else in one of its own."""
    command = [sys.executable, "-m", "ladenroute", "serve", "--port", "0", "--no-browser"]
    command += map(str, arguments)
    if os.name == "posix":
        details["preexec_fn"] = heed_signals
    with tempfile.TemporaryDirectory() as own:
        details["env"] = {**env, "LADENROUTE_JOBS": str(jobs or own)}
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **details) as process:
            try:
                yield Planner(process)
            finally:
                process.terminate()
