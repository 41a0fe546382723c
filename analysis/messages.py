"""What the app tells its user, as data: a code, its values and its remedy.

A message is declared once, as a `Wording`, and given its values where it arises:

    CLIPPED = Wording("clipped", "The signal is clipped ({share:.2%} of its samples). Record again with less gain.")
    run.warn(CLIPPED(share=share))

Code that must know what was said asks `message.is_a(CLIPPED)`, or reads `message.values`. It never reads the sentence.
"""

import string
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

_DOUBT = "Check: "  # leads a doubt in `Recording.notes` and `Study.problems`, which scripts see as text


@dataclass(frozen=True)
class Wording:
    """A kind of note or refusal. `sentence` is a template for `str.format`, with three additions.

    `{count:plural}` gives "s" unless the count is 1, and `{names:list}` joins names with commas. `{or_flag}` gives
    ", or pass --rate" for the command, and nothing on a page.

    The remedy is any of these: `fix`, settings that would help; `place`, the route of the page where it is put right;
    and `flag`, the command's way to do that, which may hold values too.
    `doubt` marks a reader's note that must stand beside every result.
    """

    code: str
    sentence: str
    fix: Mapping[str, object] = field(default_factory=dict, hash=False, kw_only=True)
    place: str = field(default="", kw_only=True)
    flag: str = field(default="", kw_only=True)
    doubt: bool = field(default=False, kw_only=True)

    def __call__(self, *, fix: Mapping[str, object] | None = None, **values: object) -> "Message":
        """A value is text, a number, a sequence of those, or another message. `fix` replaces the declared one."""
        return Message(self, {name: _plain(value) for name, value in values.items()}, fix)


def _plain(value: Any) -> Any:
    """Values must survive the cache, and the way back from a reader's process."""
    if value is None or isinstance(value, Message) or type(value) in (str, int, float, bool):
        return value
    if isinstance(value, list | tuple):
        return tuple(map(_plain, value))
    if hasattr(value, "tolist"):  # NumPy's numbers, text and arrays
        return _plain(value.tolist())
    return value.message if isinstance(getattr(value, "message", None), Message) else str(value)


class _Formatter(string.Formatter):
    def __init__(self, *, flags: bool) -> None:
        self._flags = flags

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec == "plural":
            return "" if value == 1 else "s"
        if isinstance(value, tuple):
            return (", " if format_spec == "list" else " ").join(self.format_field(each, "") for each in value)
        return value.worded(flags=self._flags) if isinstance(value, Message) else format(value, format_spec)


class Message(str):
    """A `Wording` with its values. It is also its own text for a script, since released lists of notes hold text.

    A message that quotes another, such as a refusal under its file's name, has that one's remedy unless it has its own.
    """

    wording: Wording
    values: Mapping[str, Any]
    fix: dict[str, object]

    def __new__(cls, wording: Wording, values: Mapping[str, Any], fix: Mapping[str, object] | None = None) -> Self:
        text = _worded(wording, values, flags=True)
        message = super().__new__(cls, _DOUBT + text if wording.doubt else text)
        message.wording, message.values = wording, values
        if fix is None:
            fix = wording.fix or next((cause.fix for cause in message.causes if cause.fix), {})
        message.fix = dict(fix)
        return message

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.wording, self.values, self.fix

    @property
    def code(self) -> str:
        return self.wording.code

    @property
    def doubt(self) -> bool:
        return self.wording.doubt

    @property
    def causes(self) -> list["Message"]:
        """The messages that this one quotes."""
        values = (each for value in self.values.values() for each in (value if isinstance(value, tuple) else [value]))
        return [value for value in values if isinstance(value, Message)]

    @property
    def place(self) -> str:
        return self.wording.place or next((cause.place for cause in self.causes if cause.place), "")

    def is_a(self, *wordings: Wording) -> bool:
        return any(self.code == wording.code for wording in wordings)

    def with_fix(self, fix: Mapping[str, object]) -> "Message":
        return Message(self.wording, self.values, fix)

    def worded(self, *, flags: bool) -> str:
        """For the command, with `flags`; or for a page, where they would mean nothing."""
        return _worded(self.wording, self.values, flags=flags)


def _worded(wording: Wording, values: Mapping[str, Any], *, flags: bool) -> str:
    or_flag = f", or pass {wording.flag.format_map(values)}" if flags and wording.flag else ""
    return _Formatter(flags=flags).vformat(wording.sentence, (), {**values, "or_flag": or_flag})


DATA_PAGE = "/"
IN_FILE = Wording("in-file", "{file}: {cause}")
# For words that were not declared here: a script's own, or those that an earlier release stored.
PLAIN = Wording("plain", "{text}")
PLAIN_DOUBT = Wording("plain-doubt", "{text}", doubt=True)


def as_message(text: str) -> Message:
    """Takes in text from outside: a script's own notes, or those that an earlier release stored."""
    if isinstance(text, Message):
        return text
    return PLAIN_DOUBT(text=text.removeprefix(_DOUBT)) if text.startswith(_DOUBT) else PLAIN(text=text)


def first_few(names: Sequence[str], most: int) -> str:
    """Such as "a, b and 3 more"."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
