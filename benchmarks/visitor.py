"""Asks a server on this machine for views, as the browser does."""

import http.client
import json
import secrets
import time
from urllib.parse import urlsplit


class Visitor:
    def __init__(self, address: str) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", urlsplit(address).port, timeout=120)
        self._headers = {"Content-Type": "application/json", "Cookie": f"myoscope-visitor={secrets.token_hex(16)}"}
        self.largest_bytes = 0

    def view(self, path: str, query: dict[str, str]) -> float:
        """Seconds until the plot arrived; infinite if none did."""
        body = {
            "output": "..plot.figure...frame.data..",
            "outputs": [{"id": "plot", "property": "figure"}, {"id": "frame", "property": "data"}],
            "inputs": [{"id": "request", "property": "data", "value": {"path": path, "query": query}}],
            "changedPropIds": ["request.data"],
        }
        start = time.perf_counter()
        self._connection.request("POST", "/_dash-update-component", json.dumps(body), self._headers)
        content = self._connection.getresponse().read()
        self.largest_bytes = max(self.largest_bytes, len(content))
        return time.perf_counter() - start if b'"figure"' in content else float("inf")
