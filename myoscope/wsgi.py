"""The WSGI entry point: `gunicorn 'myoscope.wsgi:create("/srv/lab", prefix="/emg/")'`."""

import os
import sys
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment


def create(*sources: str, prefix: str = "/", rate_hz: float | None = None, quota_mb: int = 500) -> WSGIApplication:
    """A classroom that offers `sources` to all. `prefix` is the sub-path under which a proxy shows it."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # After that, since NumPy reads it when imported.
    from components.tools.classes.teacher_key import teacher_key
    from myoscope.application import create_app

    prefix = f"/{prefix.strip('/')}".rstrip("/")
    server = create_app(sources, rate_hz=rate_hz, classroom=True, quota_mb=quota_mb, prefix=prefix + "/").server
    print(f"The teacher's link, after the server's address: {prefix}/class?key={teacher_key()}", file=sys.stderr)

    def application(environment: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        # Proxies differ in whether they pass the sub-path on.
        if (path := environment.get("PATH_INFO", "")) == prefix or path.startswith(prefix + "/"):
            environment["PATH_INFO"] = path.removeprefix(prefix) or "/"
        return server(environment, start)

    return application
