"""Asks a server on this machine for views, as the browser does."""

import http.client
import json
import secrets
import time
from urllib.parse import urlencode, urlsplit


class Visitor:
    def __init__(self, address: str, patience_s: float = 120) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", urlsplit(address).port, timeout=patience_s)
        self._headers = {"Content-Type": "application/json", "Cookie": f"myoscope-visitor={secrets.token_hex(16)}"}
        self.largest_bytes = 0

    def view(self, path: str, query: dict[str, str]) -> float:
        """Seconds until the plot arrived; infinite if it, or the table that is fetched after it, did not."""
        body = {
            "output": "..plot.figure...frame.data..",
            "outputs": [{"id": "plot", "property": "figure"}, {"id": "frame", "property": "data"}],
            "inputs": [{"id": "request", "property": "data", "value": {"path": path, "query": query}}],
            "changedPropIds": ["request.data"],
        }
        start = time.perf_counter()
        answer = json.loads(content := self._post("/_dash-update-component", body))["response"]
        seconds, self.largest_bytes = time.perf_counter() - start, max(self.largest_bytes, len(content))
        if "plot" not in answer:
            return float("inf")
        table = self._post(
            "/api/shown-table?" + urlencode({"path": path, "view": urlencode(query)}), answer["frame"]["data"]["source"]
        )
        return seconds if b'"html"' in table else float("inf")

    def _post(self, route: str, body: object) -> bytes:
        self._connection.request("POST", route, json.dumps(body), self._headers)
        return self._connection.getresponse().read()
