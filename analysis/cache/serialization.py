"""Results as bytes without pickle: a JSON tree, and its arrays as `.npy` in a checksummed archive."""

import dataclasses
import importlib
import json
from collections.abc import Iterator, Mapping
from typing import IO, Any

import numpy as np


def pack(value: object, stream: IO[bytes]) -> None:
    arrays: dict[str, Any] = {}

    def encode(item: Any) -> Any:
        if isinstance(item, np.ndarray):
            arrays[name := f"a{len(arrays)}"] = item
            return {"array": name}
        if isinstance(item, np.generic):
            return item.item()
        if dataclasses.is_dataclass(item):
            fields = {field.name: encode(getattr(item, field.name)) for field in dataclasses.fields(item)}
            return {"class": [type(item).__module__, type(item).__name__], "fields": fields}
        if isinstance(item, Mapping):
            return {"dict": {key: encode(entry) for key, entry in item.items()}}
        if isinstance(item, tuple | list):
            return [encode(entry) for entry in item]
        return item

    tree = json.dumps(encode(value)).encode()
    np.savez(stream, allow_pickle=False, tree=np.frombuffer(tree, np.uint8), **arrays)


def unpack(stream: IO[bytes]) -> Any:
    """The packed value, with lists as tuples. Only this package's own dataclasses are built."""
    with np.load(stream, allow_pickle=False) as archive:

        def decode(item: Any) -> Any:
            if isinstance(item, list):
                return tuple(decode(entry) for entry in item)
            if not isinstance(item, dict):
                return item
            if "array" in item:
                return archive[item["array"]]
            if "dict" in item:
                return {key: decode(entry) for key, entry in item["dict"].items()}
            module, name = item["class"]
            kind = getattr(importlib.import_module(module), name) if module.startswith("analysis.") else None
            if not (isinstance(kind, type) and dataclasses.is_dataclass(kind)):
                raise ValueError(f"{module}.{name} is not a result type")
            return kind(**{key: decode(entry) for key, entry in item["fields"].items()})

        return decode(json.loads(archive["tree"].tobytes()))


def arrays_in(value: object) -> Iterator[np.ndarray]:
    if isinstance(value, np.ndarray):
        yield value
    elif dataclasses.is_dataclass(value):
        yield from arrays_in(vars(value))
    elif isinstance(value, tuple | list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from arrays_in(item)
