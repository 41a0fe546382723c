"""What does not fit a Dash callback: streamed uploads and downloads, progress, and edits made on a plot."""

from components.routes import kept, results, studies
from components.routes.common import api

__all__ = ["api", "kept", "results", "studies"]
