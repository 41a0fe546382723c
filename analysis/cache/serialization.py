"""Results as bytes without pickle: a JSON tree, then the bytes of its arrays, then a checksum of both."""

import dataclasses
import importlib
import json
import zlib
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from typing import IO, Any, Generic, TypeVar

import numpy as np

from analysis.messages import Message

T = TypeVar("T")
_PLAIN = frozenset((str, float, int, bool, type(None)))
_CHECKSUM_BYTES = 4


@dataclasses.dataclass(frozen=True)
class Shared(Generic[T]):
    """A part of a result that many others also have, and that holds no array. It is unpacked once for them all."""

    value: T


def _bytes_of(array: np.ndarray) -> memoryview:
    return array.reshape(-1).view(np.uint8).data


@cache
def _field_names(kind: type) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(kind))


def _encoded(item: Any, arrays: list[np.ndarray]) -> Any:
    """What JSON can hold. Arrays are only described, and are added to the list."""
    if type(item) in _PLAIN:
        return item
    if isinstance(item, tuple | list):
        return [_encoded(entry, arrays) for entry in item]
    if isinstance(item, Shared):  # as a text of its own, by which a repeat is known
        return {"shared": json.dumps(_encoded(item.value, arrays))}
    if isinstance(item, Message):
        return {"message": _encoded((item.wording, item.values, item.fix), arrays)}
    if isinstance(item, np.ndarray):
        if item.dtype.hasobject or item.dtype.names:
            raise ValueError("Only arrays of numbers and text can be packed")
        arrays.append(item)
        return {"array": item.dtype.str, "shape": item.shape}
    if isinstance(item, np.generic):
        return item.item()
    if dataclasses.is_dataclass(item):
        kind: type = type(item)
        fields = {name: _encoded(getattr(item, name), arrays) for name in _field_names(kind)}
        return {"class": [kind.__module__, kind.__name__], "fields": fields}
    if isinstance(item, Mapping):
        return {"dict": {key: _encoded(entry, arrays) for key, entry in item.items()}}
    return item


def pack(value: object, stream: IO[bytes]) -> None:
    arrays: list[np.ndarray] = []
    tree = json.dumps(_encoded(value, arrays)).encode() + b"\n"
    stream.write(tree)
    checksum = zlib.crc32(tree)
    for array in arrays:
        stream.write(content := _bytes_of(np.ascontiguousarray(array)))
        checksum = zlib.crc32(content, checksum)
    stream.write(checksum.to_bytes(_CHECKSUM_BYTES))


@cache
def _result_type(module: str, name: str) -> type:
    kind = getattr(importlib.import_module(module), name) if module.startswith("analysis.") else None
    if not (isinstance(kind, type) and dataclasses.is_dataclass(kind)):
        raise ValueError(f"{module}.{name} is not a result type")
    return kind


def _no_array(_: np.ndarray) -> None:
    raise ValueError("A shared value holds no array")


@lru_cache(maxsize=1024)
def _shared(text: str) -> Shared[Any]:
    return Shared(_decoded(json.loads(text), _no_array))


def _decoded(item: Any, fill: Callable[[np.ndarray], None]) -> Any:
    if type(item) is list:
        return tuple([entry if type(entry) in _PLAIN else _decoded(entry, fill) for entry in item])
    if type(item) is not dict:
        return item
    if "array" in item:
        fill(array := np.empty(item["shape"], item["array"]))
        return array
    if "shared" in item:
        return _shared(item["shared"])
    if "message" in item:
        return Message(*_decoded(item["message"], fill))
    if "dict" in item:
        return {key: _decoded(entry, fill) for key, entry in item["dict"].items()}
    module, name = item["class"]
    return _result_type(module, name)(**{key: _decoded(entry, fill) for key, entry in item["fields"].items()})


def unpack(stream: IO[bytes]) -> Any:
    """The packed value, with lists as tuples. Only this package's own dataclasses are built."""
    checksum = zlib.crc32(tree := stream.readline())

    def fill(array: np.ndarray) -> None:
        nonlocal checksum
        # An array of objects has no bytes to fill, and is refused.
        stream.readinto(content := _bytes_of(array))  # type: ignore[attr-defined]
        checksum = zlib.crc32(content, checksum)

    value = _decoded(json.loads(tree.decode()), fill)
    if stream.read(_CHECKSUM_BYTES) != checksum.to_bytes(_CHECKSUM_BYTES):
        raise ValueError("The packed value is damaged")
    return value


def arrays_in(value: object) -> list[np.ndarray]:
    found, waiting = [], [value]
    while waiting:
        item = waiting.pop()
        if type(item) in _PLAIN or isinstance(item, Shared):
            continue
        if isinstance(item, tuple | list):
            waiting += item
        elif isinstance(item, np.ndarray):
            found.append(item)
        elif isinstance(item, dict):
            waiting += item.values()
        elif dataclasses.is_dataclass(item):
            waiting += vars(item).values()
    return found
