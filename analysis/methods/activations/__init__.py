"""Finding bursts and peaks."""
