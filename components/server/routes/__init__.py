"""What does not fit a Dash callback: streamed uploads and downloads, progress, and edits made on a plot."""

from components.server.routes import as_read, editing, labs, origins, report, results, studies
from components.server.routes.common import api

__all__ = ["api", "as_read", "editing", "labs", "origins", "report", "results", "studies"]
