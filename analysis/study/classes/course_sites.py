"""Who sent a file, by the name that “Download all submissions” gives it on Moodle, Canvas or Blackboard."""

import re
from dataclasses import dataclass

_PATTERNS = (
    re.compile(r"(?P<name>.+)_(?P<id>\d+)_assignsubmission_.*"),  # Moodle
    re.compile(r".+?_(?P<name>(?P<id>[^_]+))_[^_\d]+_(?P<time>\d{4}(?:-\d\d){5})(?:[_.].*)?"),  # Blackboard
    re.compile(
        r"(?:LATE_)?(?P<name>[^\W\d_A-Z][^\s_A-Z]*)(?:_LATE)?_(?P<id>\d{3,}|(?<=anon_)[^\W_]+)_\d{3,}_.+"
    ),  # Canvas
)
_BLIND = ("Participant", "anon")


@dataclass(frozen=True)
class Sender:
    name: str
    account: str
    blind: bool = False  # the teacher is not to see who it is
    attempt: str = ""  # sorts in the order of time


def sender_of(path: str) -> Sender | None:
    for part in path.split("/"):
        if match := next(filter(None, (pattern.fullmatch(part) for pattern in _PATTERNS)), None):
            blind = match["name"] in _BLIND
            name = f"Participant {match['id']}" if blind else match["name"]
            return Sender(name, f"{match['name']} {match['id']}", blind, match.groupdict().get("time", ""))
    return None
