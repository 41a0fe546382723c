"""What a step shows, which button it asks for, and what it needs. assets/labs/focus.js hides the rest."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from analysis.errors import InputError
from analysis.recipe import PARAMETERS
from components.page.navigation import Tab
from components.page.needs import THINGS, Need
from components.page.selection import Selection
from components.tools.labs import messages

# Parts of a page other than its settings. Suggestions are the buttons that a view offers above its plot.
_PARTS = ("Channels", "Suggestions", "Pin", "Labels", "Add to report", "Export")
# As their buttons read.
TOOLS = (
    "Measure",
    "Segment",
    "Event",
    "Move",
    "Rename",
    "Delete",
    "Calibrate",
    "Keep these",
    "Interval",
    "Rest",
    "Mark artefact",
    "Add",
    "Take back",
    "Window",
    "M window",
    "Latency",
    "Reject",
    "Drop cycle",
    "Pick band",
)
_COUNTING = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_NUMBERS = {"a": 1, "an": 1} | {word: number for number, word in enumerate(_COUNTING, 1)}
_LONGEST_QUOTE = 40


@dataclass(frozen=True)
class Focus:
    controls: Sequence[str] = ()  # keys of settings
    parts: Sequence[str] = ()
    tools: Sequence[str] = ()
    press: Sequence[str] = ()  # the first of these that is on the screen, and was not pressed yet, is highlighted


@dataclass(frozen=True)
class Requirement:
    """It is met if any of its needs is."""

    words: str
    needs: Sequence[Need]

    def checked(self, selection: Selection) -> tuple[bool, str]:
        """Whether it is met, and a sentence that says so."""
        if met := next((need for need in self.needs if need.is_met(selection)), None):
            return True, f"You have {self.words if len(self.needs) == 1 else f'enough {met.things}'}."
        return False, f"This step needs {self.words}. You have {self.needs[0].found(selection) or 'none'} so far."


def _items(text: str) -> list[str]:
    return [" ".join(item.split()) for item in text.split(",") if item.strip()]


def _looked_up(name: str, known: Mapping[str, str]) -> str | None:
    return next((value for each, value in known.items() if each.casefold() == name.casefold()), None)


def _settings_of(tab: Tab) -> dict[str, str]:
    """Keys by their label and by themselves. Where labels are alike, the one that the tab shows first has it."""
    sections = (*tab.folded, "segments")
    folded = [key for section in sections for key in PARAMETERS if key.startswith(f"{section}.")]
    keys = [key.lstrip("!") for key in (*tab.controls, *folded)]
    keys = [key for key in keys if not PARAMETERS[key].internal]
    return {PARAMETERS[key].label: key for key in reversed(keys)} | {key: key for key in keys}


def shown_by(text: str, tab: Tab) -> tuple[list[str], list[str]]:
    """The keys of the settings, and the other parts, that a `show:` line names."""
    known, found = _settings_of(tab) | {name: name for name in _PARTS}, []
    for name in _items(text):
        if not (value := _looked_up(name, known)):
            close = difflib.get_close_matches(name, known, 3, 0)
            raise InputError(messages.NO_SUCH_CONTROL(name=name[:_LONGEST_QUOTE], tab=tab.label, close=close))
        found.append(value)
    found = list(dict.fromkeys(found))
    return [each for each in found if each not in _PARTS], [each for each in found if each in _PARTS]


def tools_in(text: str) -> list[str]:
    tools = []
    for name in _items(text):
        if not (tool := _looked_up(name, {each: each for each in TOOLS})):
            raise InputError(messages.NO_SUCH_TOOL(name=name[:_LONGEST_QUOTE], tools=TOOLS))
        tools.append(tool)
    return tools


def buttons_in(text: str, shown: Sequence[str]) -> list[str]:
    """`shown` are the step's tools and parts, and the words of its links."""
    buttons = []
    for name in _items(text):
        if not (button := _looked_up(name, {each: each for each in shown})):
            raise InputError(messages.NO_SUCH_BUTTON(name=name[:_LONGEST_QUOTE]))
        buttons.append(button)
    return buttons


def _need(words: str) -> Need:
    number, _, name = words.partition(" ")
    least = int(number) if re.fullmatch(r"[0-9]{1,4}", number) else _NUMBERS.get(number.casefold())
    things = _looked_up(name, {key: key for key in THINGS} | {each.singular: key for key, each in THINGS.items()})
    if not (least and things):
        raise InputError(messages.NO_SUCH_NEED(words=words[:_LONGEST_QUOTE], things=list(THINGS)))
    return Need(least, things)


def requirements_in(text: str) -> list[Requirement]:
    """Such as “two muscles, three segments or more”, or “3 segments or 3 conditions”."""
    requirements = []
    for words in _items(text):
        bare = re.sub(r"\bat least | or more\b", "", words, flags=re.IGNORECASE)
        requirements.append(Requirement(words, [_need(each) for each in bare.split(" or ")]))
    return requirements
