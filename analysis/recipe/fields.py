"""How a parameter is declared. Its control, URL key, validation and cache key all derive from this."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from analysis.errors import InputError
from analysis.messages import Wording

# Conditions on other keys under which a parameter matters: {"envelope.method": ("butterworth",)}.
When = Mapping[str, tuple[object, ...]]
LONGEST_TEXT = 500
_LONGEST_QUOTE = 40
_YES, _NO = ("true", "1", "yes", "on"), ("false", "0", "no", "off")

BAD_VALUE = Wording("recipe.bad-value", "{label} ({key}) cannot be “{text}”: it must be {allowed}.")


class Section(BaseModel):
    """A group of parameters. A subclass's docstring is its title on screen."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


@dataclass(frozen=True)
class Parameter:
    kind: str  # number, integer, choice, switch, text, or name (a choice among the study's own names)
    label: str
    help: str
    unit: str = ""
    limits: tuple[float, float] = (0, 0)
    slider: tuple[float, float, float] | None = None  # the usual range and step; typing goes further
    choices: Mapping[str, str] = field(default_factory=dict)
    names: str = ""  # which of the study's names: channels, factors, levels, subjects
    lists: str = ""  # the same, for a text that lists several of them
    instant: bool = False  # a time in the recording, which follows its samples when the rate is corrected
    blank: str = ""  # what an empty value means; empty when a value is required
    when: When = field(default_factory=dict)
    fact: bool = False  # about the recordings, not a choice of method: the study holds it, unless a recipe gives it
    internal: bool = False  # a page sets it, so it has no control
    formerly: object = None  # the value that does what was done before this setting existed, if the default does not

    def parse(self, key: str, value: object) -> Any:
        """The typed value of what came from a link, a flag or a file."""
        text = "" if value is None else str(value).strip()
        if self.kind in ("text", "name"):
            if len(text) <= LONGEST_TEXT:
                return text
            allowed = f"at most {LONGEST_TEXT} characters"
        elif self.kind == "choice":
            if text.casefold() in self.choices:
                return text.casefold()
            allowed = "one of " + ", ".join(self.choices)
        elif self.kind == "switch":
            if text.casefold() in (*_YES, *_NO):
                return text.casefold() in _YES
            allowed = "true or false"
        else:
            if not text and self.blank:
                return None
            low, high = self.limits
            try:
                parsed = float(text.replace(",", "."))
            except ValueError:
                parsed = float("nan")
            if low <= parsed <= high and (self.kind == "number" or parsed.is_integer()):
                return parsed if self.kind == "number" else int(parsed)
            noun = "a number" if self.kind == "number" else "a whole number"
            allowed = f"{noun} from {low:.10g} to {high:.10g} {self.unit}".strip()
        raise InputError(BAD_VALUE(label=self.label, key=key, text=text[:_LONGEST_QUOTE], allowed=allowed))

    def show(self, value: object) -> str:
        if value is None or value == "":
            return self.blank
        if self.kind == "switch":
            return "on" if value else "off"
        if isinstance(value, int | float):
            return f"{value:.10g} {self.unit}".strip()
        return self.choices.get(str(value), str(value))


def _declare(default: object, parameter: Parameter, **constraints: Any) -> Any:
    declared: Any = Field(default, title=parameter.label, description=parameter.help, **constraints)
    declared.metadata.append(parameter)
    return declared


def number(
    default: float | None,
    label: str,
    unit: str,
    limits: tuple[float, float],
    slider: tuple[float, float, float] | None,
    help: str,
    **more: Any,
) -> Any:
    parameter = Parameter("number", label, help, unit, limits, slider, **more)
    return _declare(None if default is None else float(default), parameter, ge=limits[0], le=limits[1])


def integer(
    default: int | None,
    label: str,
    unit: str,
    limits: tuple[int, int],
    slider: tuple[int, int, int] | None,
    help: str,
    **more: Any,
) -> Any:
    parameter = Parameter("integer", label, help, unit, limits, slider, **more)
    return _declare(default, parameter, ge=limits[0], le=limits[1])


def choice(label: str, choices: Mapping[str, str], help: str, **more: Any) -> Any:
    """The first choice is the default."""
    parameter = Parameter("choice", label, help, choices=choices, **more)
    return _declare(next(iter(choices)), parameter, pattern="^(" + "|".join(choices) + ")$")


def switch(default: bool, label: str, help: str, **more: Any) -> Any:
    return _declare(default, Parameter("switch", label, help, **more))


def text(label: str, blank: str, help: str, *, names: str = "", **more: Any) -> Any:
    parameter = Parameter("name" if names else "text", label, help, names=names, blank=blank, **more)
    return _declare("", parameter, max_length=LONGEST_TEXT)


def instant(label: str, blank: str, help: str, **more: Any) -> Any:
    return number(None, label, "s", (0, 1e6), None, help, blank=blank, instant=True, **more)
