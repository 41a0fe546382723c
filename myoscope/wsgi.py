"""The WSGI entry point: `gunicorn 'myoscope.wsgi:create("/srv/lab", prefix="/emg/")'`."""

import importlib
import os
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment


def create(*sources: str, prefix: str = "/", rate_hz: float | None = None, quota_mb: int = 500) -> WSGIApplication:
    """A classroom that offers `sources` to all. `prefix` is the sub-path under which a proxy shows it."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    import app

    prefix = f"/{prefix.strip('/')}".rstrip("/")
    server = app.create_app(sources, rate_hz=rate_hz, classroom=True, quota_mb=quota_mb, prefix=prefix + "/").server
    importlib.import_module("components.frame")  # so that no visitor waits for SciPy

    def application(environment: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        # Proxies differ in whether they pass the sub-path on.
        if (path := environment.get("PATH_INFO", "")) == prefix or path.startswith(prefix + "/"):
            environment["PATH_INFO"] = path.removeprefix(prefix) or "/"
        return server(environment, start)

    return application
