"""What does not fit a Dash callback: streamed uploads and downloads, progress, and edits made on a plot."""

from components.server.routes import as_read, editing, hand_in, labs, origins, report, results, studies, teaching
from components.server.routes.common import api

__all__ = ["api", "as_read", "editing", "hand_in", "labs", "origins", "report", "results", "studies", "teaching"]
