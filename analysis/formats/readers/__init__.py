"""One module for each format, with `read(path) -> list[Recording]`."""
