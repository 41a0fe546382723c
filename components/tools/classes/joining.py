"""The address at which students join, in words and as a QR code."""

import ipaddress
import socket
from contextlib import suppress
from urllib.parse import urlsplit

import segno

_EVERY_INTERFACE = ("0.0.0.0", "::")


def _own_addresses() -> list[str]:
    """This computer's numbers on its networks, and then its name."""
    name, numbers = socket.gethostname(), list[str]()
    with suppress(OSError):
        numbers = socket.gethostbyname_ex(name)[2]
    found = [each for each in map(ipaddress.ip_address, numbers) if not (each.is_loopback or each.is_link_local)]
    return [*map(str, found), name if "." in name else f"{name}.local"]


def addresses(opened: str, listens_on: str) -> list[str]:
    """`opened` is the app's address in the teacher's browser, which is of no use to others if it is loopback."""
    parts = urlsplit(opened)
    if parts.hostname not in ("127.0.0.1", "localhost", "::1"):
        return [opened]
    hosts = _own_addresses() if listens_on in _EVERY_INTERFACE else []
    return [f"{parts.scheme}://{host}:{parts.port or 80}{parts.path}" for host in hosts]


def qr_code(address: str) -> str:
    """As the address of a picture."""
    return segno.make_qr(address, error="m").svg_data_uri(border=3, light="white", omitsize=True)
