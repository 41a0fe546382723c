"""Serves the app with waitress, and opens the browser."""

import logging
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence

import analysis
from analysis.errors import InputError
from analysis.messages import Wording

_CONNECTIONS = 400  # a browser keeps up to six open
_OPEN_FILES = 1024  # the most that `select` can watch
NO_FREE_PORT = Wording(
    "no-free-port", "Cannot listen on {host} from port {port} on ({reason}). Choose another with --host or --port."
)
OPEN_TO_ALL = Wording(
    "open-to-all", "On {host}, anyone on the network could open your studies. To serve a lab, add --classroom."
)


def _listen(host: str, port: int) -> socket.socket:
    """On the given port, or the next free one."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    reason = None
    for candidate in range(port, min(port + 50, 65536)):
        try:
            return socket.create_server((host, candidate), family=family, backlog=256)
        except OSError as error:
            reason = error.strerror
    raise InputError(NO_FREE_PORT(host=host, port=port, reason=reason))


def _connection_limit() -> int:
    """Raises the limit on open files, which is 256 on macOS. Each connection is one, and the work needs others."""
    if sys.platform == "win32":
        return _CONNECTIONS
    import resource

    allowed, ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)
    if not 0 <= allowed < _OPEN_FILES:  # no limit is given as a negative number on some systems
        return _CONNECTIONS
    allowed = ceiling if 0 <= ceiling < _OPEN_FILES else _OPEN_FILES
    resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, ceiling))
    return min(_CONNECTIONS, allowed // 2)


def serve(
    sources: Sequence[str],
    *,
    host: str,
    port: int,
    browser: bool,
    classroom: bool,
    rate_hz: float | None,
    quota_mb: int,
    layout: str = "",
) -> None:
    if not classroom and host not in ("127.0.0.1", "localhost", "::1"):
        raise InputError(OPEN_TO_ALL(host=host))
    for source in sources:
        for problem in analysis.open_study(source, rate_hz=rate_hz, layout=layout).problems:
            print(f"warning: {problem}", file=sys.stderr)
    listener = _listen(host, port)
    shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    address = f"http://{shown}:{listener.getsockname()[1]}/"
    print(f"Myoscope is running at {address} (Ctrl+C stops it)", flush=True)
    if classroom:
        from components.tools.classes.teacher_key import teacher_key

        address += f"class?key={teacher_key()}"
        print(f"The teacher's link, which students must not see: {address}", flush=True)
    # The socket already queues requests, so the browser can start while the imports run.
    if browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    import waitress

    from analysis.formats.common.limits import FILE_BYTES
    from myoscope.application import create_app

    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    application = create_app(sources, rate_hz=rate_hz, classroom=classroom, quota_mb=quota_mb, layout=layout).server
    application.config["LISTENS_ON"] = host
    largest = 1 + (min(FILE_BYTES, quota_mb * 2**20) if classroom else FILE_BYTES)
    waitress.create_server(
        application, sockets=[listener], threads=8, connection_limit=_connection_limit(), max_request_body_size=largest
    ).run()
