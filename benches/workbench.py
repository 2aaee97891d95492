"""Starts `rtcdsl serve`, and makes the requests that its page makes."""

import json
import subprocess
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

from measure import RTCDSL, DisagreementError

TIMEOUT_SECONDS = 120


class Workbench:
    def __init__(self, address: str) -> None:
        self.address, self.version, self.document = urlsplit(address), 0, ""
        if self.address.hostname != "127.0.0.1":
            raise DisagreementError(f"`serve` printed {address!r} in place of its address")

    def request(self, route: str, body: str | None = None) -> bytes:
        with closing(HTTPConnection(self.address.netloc, timeout=TIMEOUT_SECONDS)) as connection:
            connection.request("POST" if body else "GET", self.address.path + route, body)
            response = connection.getresponse()
            answer = response.read()
        if response.status != 200:
            raise DisagreementError(f"the workbench refuses {route}: {answer.decode()}")
        return answer

    def wait_for_results(self) -> None:
        """Polls until the page would be up to date, with another document."""
        before, end = self.document, time.perf_counter() + TIMEOUT_SECONDS
        while time.perf_counter() < end:
            state = json.loads(self.request(f"state?version={self.version}"))
            self.version, self.document = state["version"], state.get("document", self.document)
            if state["activity"] == "Error":
                raise DisagreementError(f"the workbench shows an error: {self.document[:1000]}")
            if state["activity"] == "Up to date" and self.document != before:
                return
        raise TimeoutError(f"the workbench gave no new results in {TIMEOUT_SECONDS} s")

    def change(self, target: str, value: str) -> float:
        """The seconds from an edit to the arrival of its results."""
        start = time.perf_counter()
        self.request("edit", json.dumps({"kind": "set", "target": target, "syntax": "expression", "value": value}))
        self.wait_for_results()
        return time.perf_counter() - start


@contextmanager
def serve(scenario: Path) -> Iterator[Workbench]:
    """A workbench on a free port, with its first results calculated."""
    command = [str(RTCDSL), "serve", str(scenario), "--no-open"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            bench = Workbench(server.stdout.readline().strip() if server.stdout else "")
            bench.wait_for_results()
            yield bench
        finally:
            server.kill()
