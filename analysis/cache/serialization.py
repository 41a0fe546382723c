"""Results as bytes without pickle: a JSON tree, then the bytes of its arrays, then a checksum of both."""

import dataclasses
import importlib
import json
import zlib
from collections.abc import Iterator, Mapping
from functools import cache
from typing import IO, Any

import numpy as np

from analysis.messages import Message

_PLAIN = (str, float, int, bool)


def _bytes_of(array: np.ndarray) -> memoryview:
    return array.reshape(-1).view(np.uint8).data


def pack(value: object, stream: IO[bytes]) -> None:
    arrays: list[np.ndarray] = []

    def encode(item: Any) -> Any:
        if item is None or type(item) in _PLAIN:
            return item
        if isinstance(item, Message):
            return {"message": encode((item.wording, item.values, item.fix))}
        if isinstance(item, np.ndarray):
            if item.dtype.hasobject or item.dtype.names:
                raise ValueError("Only arrays of numbers and text can be packed")
            arrays.append(item)
            return {"array": item.dtype.str, "shape": item.shape}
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

    tree = json.dumps(encode(value)).encode() + b"\n"
    stream.write(tree)
    checksum = zlib.crc32(tree)
    for array in arrays:
        stream.write(content := _bytes_of(np.ascontiguousarray(array)))
        checksum = zlib.crc32(content, checksum)
    stream.write(checksum.to_bytes(4))


@cache
def _result_type(module: str, name: str) -> type:
    kind = getattr(importlib.import_module(module), name) if module.startswith("analysis.") else None
    if not (isinstance(kind, type) and dataclasses.is_dataclass(kind)):
        raise ValueError(f"{module}.{name} is not a result type")
    return kind


def unpack(stream: IO[bytes]) -> Any:
    """The packed value, with lists as tuples. Only this package's own dataclasses are built."""
    checksum = zlib.crc32(tree := stream.readline())

    def decode(item: Any) -> Any:
        nonlocal checksum
        if isinstance(item, list):
            return tuple(decode(entry) for entry in item)
        if not isinstance(item, dict):
            return item
        if "array" in item:
            array = np.empty(item["shape"], item["array"])  # one of objects has no bytes to fill, and is refused
            stream.readinto(content := _bytes_of(array))  # type: ignore[attr-defined]
            checksum = zlib.crc32(content, checksum)
            return array
        if "message" in item:
            return Message(*decode(item["message"]))
        if "dict" in item:
            return {key: decode(entry) for key, entry in item["dict"].items()}
        module, name = item["class"]
        return _result_type(module, name)(**{key: decode(entry) for key, entry in item["fields"].items()})

    value = decode(json.loads(tree))
    if stream.read(4) != checksum.to_bytes(4):
        raise ValueError("The packed value is damaged")
    return value


def arrays_in(value: object) -> Iterator[np.ndarray]:
    if isinstance(value, np.ndarray):
        yield value
    elif dataclasses.is_dataclass(value):
        yield from arrays_in(vars(value))
    elif isinstance(value, tuple | list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            if type(item) not in _PLAIN:
                yield from arrays_in(item)
