"""Downloads a public data set from its pinned commit. This is the only outside request that Myoscope makes."""

import csv
import hashlib
import http.client
import io
import json
import os
import ssl
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Iterator
from functools import cache
from typing import Any

from analysis import paths
from analysis.errors import InputError
from analysis.messages import Wording
from analysis.progress import track
from analysis.study.storage import uploads
from analysis.study.storage.workspace import Workspace

_HOST = "https://raw.githubusercontent.com"
SOURCE_REFUSED = Wording("source-refused", "The source answered {status} for {file}. Try again later.")
DOWNLOAD_FAILED = Wording("download-failed", "The download failed: {why} The simulated examples need no connection.")
WRONG_CHECKSUM = Wording(
    "wrong-checksum", "{file} arrived changed or incomplete: its checksum is wrong. Nothing was kept; try again."
)
NOT_IN_CATALOGUE = Wording("not-in-catalogue", "That data set is not in the catalogue. Reload the page.")


@cache
def catalogue() -> dict[str, dict[str, Any]]:
    return json.loads((paths.DATA / "catalogue.json").read_text(encoding="utf-8"))


def _cause(error: Exception) -> str:
    reason = error.reason if isinstance(error, urllib.error.URLError) else error
    if isinstance(reason, ssl.SSLCertVerificationError):
        return (
            "the source's certificate could not be verified. Check this computer's date, and sign in to the network "
            "if it asks for that. On a Mac, run “Install Certificates.command” in Python's folder."
        )
    if isinstance(reason, ssl.SSLError):
        return "no secure connection could be made. A proxy or a firewall may be in the way; try another network."
    if isinstance(reason, http.client.HTTPException | ConnectionResetError):
        return "the connection broke off. Try again."
    return "this computer seems to be offline."


def _verified(address: str, file: dict[str, Any]) -> Iterator[bytes]:
    """The file's bytes. It fails before its end if they are not the catalogued ones, so that nothing is kept."""
    digest = hashlib.sha256()
    try:
        with urllib.request.urlopen(address, timeout=20) as response:
            for _ in track(range(file["bytes"] // 2**16 + 2), f"Downloading {file['name']}"):
                digest.update(chunk := response.read(2**16))
                yield chunk
    except urllib.error.HTTPError as error:
        error.close()
        raise InputError(SOURCE_REFUSED(status=error.code, file=file["name"])) from None
    except (OSError, http.client.HTTPException) as error:
        raise InputError(DOWNLOAD_FAILED(why=_cause(error))) from None
    if digest.hexdigest() != file["sha256"]:
        raise InputError(WRONG_CHECKSUM(file=file["name"]))


def download(name: str, workspace: Workspace, token: str) -> str:
    """Store the set as a study, and give its id. `MYOSCOPE_MIRROR` stands in for the source's host."""
    if name not in catalogue():
        raise InputError(NOT_IN_CATALOGUE())
    entry, host = catalogue()[name], os.environ.get("MYOSCOPE_MIRROR", _HOST).rstrip("/")
    table = io.StringIO()
    writer = csv.writer(table)
    writer.writerow(["file", "subject", "condition"])
    try:
        for file in track(entry["files"], "Downloading"):
            address = f"{host}/{entry['repository']}/{entry['commit']}/{urllib.parse.quote(file['path'])}"
            uploads.receive(workspace, token, file["name"], _verified(address, file))
            writer.writerow([file["name"], file["subject"], file["condition"]])
        uploads.receive(workspace, token, "study.csv", [table.getvalue().encode()])
        return uploads.store(
            workspace,
            token,
            entry["title"],
            description=f"{entry['description']} Data: {entry['credit']}; licence {entry['licence']}.",
        )
    finally:
        uploads.discard(workspace, token)
