"""The way back from one JSON value to an earlier one, kept small so that a study can hold many.

A patch is one of: {"value": V}, {"remove": true}, {"keys": {KEY: PATCH}}, and {"from": N, "last": M, "items": [...]},
which keeps a list's first N and last M items and puts the given ones between them.
"""

from itertools import takewhile
from typing import Any

Patch = dict[str, Any]


def _shared(first: list[Any], second: list[Any]) -> int:
    return sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], zip(first, second, strict=False)))


def way_back(before: Any, after: Any) -> Patch:
    if isinstance(before, dict) and isinstance(after, dict):
        changed = {key: way_back(old, after[key]) for key, old in before.items() if after.get(key, old) != old}
        lost = {key: {"value": old} for key, old in before.items() if key not in after}
        return {"keys": changed | lost | {key: {"remove": True} for key in after if key not in before}}
    if isinstance(before, list) and isinstance(after, list):
        first = _shared(before, after)
        last = _shared(before[first:][::-1], after[first:][::-1])
        return {"from": first, "last": last, "items": before[first : len(before) - last]}
    return {"value": before}


def patched(value: Any, patch: Patch) -> Any:
    if "keys" in patch:
        keys = patch["keys"]
        result = {**value, **{key: patched(value.get(key), own) for key, own in keys.items() if "remove" not in own}}
        return {key: item for key, item in result.items() if "remove" not in keys.get(key, ())}
    if "items" in patch:
        return [*value[: patch["from"]], *patch["items"], *value[len(value) - patch["last"] :]]
    return patch["value"]
