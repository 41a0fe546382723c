"""Reads a lab's text file. docs/labs.md describes the format."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, urlsplit

from markupsafe import Markup, escape

from analysis.errors import InputError
from analysis.messages import IN_FILE
from analysis.recipe import make_recipe
from analysis.simulate import examples
from components.page.markup import part
from components.page.navigation import Page, Tab
from components.page.selection import VIEW_KEYS
from components.tools.labs import messages
from components.tools.labs.focus import Focus, Requirement, buttons_in, requirements_in, shown_by, tools_in

FORMAT = 2
LONGEST = 100_000  # characters
_MOST_STEPS = 30
_HEAD_KEYS = ("myoscope lab", "title", "measured", "example", "settings")
_STEP_KEYS = ("link", "example settings", "own data", "question", "example shows")
_FOCUS_KEYS = ("show", "tools", "press", "needs")  # in format 1, such a line is text
_KEYED = re.compile(r"([A-Za-z][A-Za-z ]{2,20}):(.*)")
_INLINE = re.compile(r"\*\*([^*]+)\*\*|\[([^\[\]]+)\]\(([^()]+)\)")

Lines = Sequence[tuple[int, str]]
Values = Mapping[str, tuple[int, str]]


@dataclass(frozen=True)
class Step:
    """Its texts are escaped HTML, except for the title and the question. Without a path it opens no view."""

    title: str
    text: Markup
    question: str
    own_data: Markup
    example_shows: Markup
    path: str
    query: Mapping[str, str]
    example_query: Mapping[str, str]
    focus: Focus | None  # None shows the whole page
    requirements: Sequence[Requirement]


@dataclass(frozen=True)
class Lab:
    title: str
    measured: str
    example: str
    settings: Mapping[str, str]
    introduction: Markup
    steps: tuple[Step, ...]
    is_focused: bool  # whether its steps hide what they do not name
    source: str = field(repr=False)


def is_choice(key: str) -> bool:
    """Whether a link's key picks or names what is shown, and so is no part of a recipe."""
    return key in ("recording", "subject", "condition", "channel") or key.startswith("name.")


@contextmanager
def _on_line(line: int) -> Iterator[None]:
    """Adds the line's number to a refusal that has none."""
    try:
        yield
    except InputError as error:
        if error.message.is_a(messages.ON_LINE):
            raise
        raise InputError(messages.ON_LINE(line=line, cause=error)) from None


def _settings(text: str) -> dict[str, str]:
    """Without the study, since a lab runs on the student's."""
    query = {key.strip(): value.strip() for key, value in parse_qsl(text, keep_blank_values=True)}
    settings = [key for key in query if key not in VIEW_KEYS and not key.startswith(("label.", "name."))]
    make_recipe(query.get("preset", "standard"), {key: query[key] for key in settings})
    return {key: value for key, value in query.items() if key != "study"}


def _link(text: str, pages: Sequence[Page]) -> tuple[str, dict[str, str]]:
    """A whole address may be pasted from the browser. Only its page and its settings are used."""
    try:
        parts = urlsplit(text.strip())
    except ValueError:
        parts = urlsplit("")
    path = "/" + parts.path.rsplit("/", 1)[-1]
    known = {page.path: page for page in pages if page.kind == "figure"}
    if path not in known:
        raise InputError(messages.NO_SUCH_PAGE(link=text[:60], paths=list(known)))
    query, tabs = _settings(parts.query), [tab.name for tab in known[path].tabs]
    if query.setdefault("tab", tabs[0]) not in tabs:
        raise InputError(messages.NO_SUCH_TAB(path=path, tab=query["tab"][:40], tabs=tabs))
    return path, query


def _inline(text: str, pages: Sequence[Page]) -> Markup:
    pieces, at = [], 0
    for match in _INLINE.finditer(text):
        pieces.append(escape(text[at : match.start()]))
        if match[1]:
            pieces.append(Markup("<strong>{}</strong>").format(match[1]))
        else:
            path, query = _link(match[3], pages)
            pieces.append(Markup(part("button", match[2], query, path, "lab-link")))
        at = match.end()
    return Markup("").join([*pieces, escape(text[at:])])


def _prose(lines: Lines, pages: Sequence[Page]) -> Markup:
    """Paragraphs, lists, bold words and links into the app. All else is shown as it was typed."""
    blocks: list[tuple[str, list[Markup]]] = []
    previous = ""
    for number, line in lines:
        kind = "ul" if line.startswith("- ") else "p" if line else ""
        if kind:
            if kind != previous:
                blocks.append((kind, []))
            with _on_line(number):
                words = _inline(line.removeprefix("- "), pages)
            blocks[-1][1].append(Markup("<li>{}</li>").format(words) if kind == "ul" else words)
        previous = kind
    return Markup("").join(Markup("<{0}>{1}</{0}>").format(kind, Markup(" ").join(own)) for kind, own in blocks)


def _keys_and_text(lines: Lines, keys: Sequence[str], step_keys: Sequence[str]) -> tuple[Values, Lines]:
    """Each key's line and value, or an empty one; and the lines of text."""
    values, text = {}, []
    for number, line in lines:
        match = _KEYED.fullmatch(line)
        key = match[1].strip().lower() if match else ""
        with _on_line(number):
            if key in values:
                raise InputError(messages.KEY_TWICE(key=key))
            if match and key in keys:
                values[key] = number, match[2].strip()
                line = ""
            elif key in step_keys:
                raise InputError(messages.KEY_OF_A_STEP(key=key))
            elif close := difflib.get_close_matches(key, keys, 1, 0.75):
                raise InputError(messages.NO_SUCH_KEY(key=key, close=close[0]))
        text.append((number, line))
    return {key: values.get(key, (lines[0][0], "")) for key in keys}, text


def _focus(values: Values, lines: Lines, tab: Tab | None) -> Focus:
    if not tab:
        for key in _FOCUS_KEYS:
            with _on_line(values[key][0]):
                if values[key][1]:
                    raise InputError(messages.NO_VIEW(key=key))
        return Focus()
    with _on_line(values["show"][0]):
        controls, parts = shown_by(values["show"][1], tab)
    with _on_line(values["tools"][0]):
        tools = tools_in(values["tools"][1])
    links = [match[2] for _, line in lines for match in _INLINE.finditer(line) if match[2]]
    with _on_line(values["press"][0]):
        return Focus(controls, parts, tools, buttons_in(values["press"][1], [*tools, *parts, *links]))


def _step(lines: Lines, pages: Sequence[Page], keys: Sequence[str]) -> Step:
    values, text = _keys_and_text(lines, keys, keys)
    with _on_line(values["link"][0]):
        path, query = _link(values["link"][1], pages) if values["link"][1] else ("", {})
    with _on_line(values["example settings"][0]):
        example_query = _settings(values["example settings"][1])
    own_data, example_shows = (_prose([values[key]], pages) for key in ("own data", "example shows"))
    title, question = lines[0][1][2:].strip(), values["question"][1]
    focus, requirements = None, []
    if "show" in keys:
        tabs = (tab for page in pages if page.path == path for tab in page.tabs if tab.name == query["tab"])
        focus = _focus(values, lines, next(tabs, None))
        with _on_line(values["needs"][0]):
            requirements = requirements_in(values["needs"][1])
    prose = _prose(text[1:], pages)
    return Step(title, prose, question, own_data, example_shows, path, query, example_query, focus, requirements)


def _format_of(source: str) -> int:
    if not (match := re.match(r"\s*myoscope lab: *(\d{1,6})\s*$", source, re.IGNORECASE | re.MULTILINE)):
        raise InputError(messages.NOT_A_LAB(format=FORMAT))
    if int(match[1]) > FORMAT:
        raise InputError(messages.NEWER_FORMAT(format=match[1]))
    if len(source) > LONGEST:
        raise InputError(messages.TOO_LONG(limit=LONGEST))
    return int(match[1])


def _lab(source: str, pages: Sequence[Page]) -> Lab:
    is_focused = _format_of(source) > 1
    step_keys = (*_STEP_KEYS, *_FOCUS_KEYS) if is_focused else _STEP_KEYS
    blocks: list[list[tuple[int, str]]] = [[]]
    for number, line in enumerate(source.splitlines(), 1):
        if re.match(r"##(?!#)", line.strip()):
            blocks.append([])
        blocks[-1].append((number, line.strip()))
    values, text = _keys_and_text(blocks[0], _HEAD_KEYS, step_keys)
    if not values["title"][1]:
        raise InputError(messages.NO_TITLE())
    if not 1 < len(blocks) <= _MOST_STEPS + 1:
        raise InputError(messages.STEP_COUNT(most=_MOST_STEPS))
    names, example = [name.removeprefix("example:") for name in examples()], values["example"][1]
    with _on_line(values["example"][0]):
        if (example := example.removeprefix("example:")) and example not in names:
            raise InputError(messages.NO_SUCH_EXAMPLE(name=example[:40], names=names))
    with _on_line(values["settings"][0]):
        settings = _settings(values["settings"][1])
    steps: dict[str, Step] = {}
    for block in blocks[1:]:
        step = _step(block, pages, step_keys)
        with _on_line(block[0][0]):
            if not step.title or step.title in steps:  # answers are stored under it
                raise InputError(messages.NO_STEP_TITLE())
        steps[step.title] = step
    return Lab(
        values["title"][1],
        values["measured"][1],
        example and f"example:{example}",
        settings,
        _prose(text, pages),
        tuple(steps.values()),
        is_focused,
        source,
    )


def parse_lab(source: str, name: str, pages: Sequence[Page]) -> Lab:
    """The lab in a file's text. A fault raises `InputError`, with the file's `name` and the line."""
    try:
        return _lab(source.removeprefix("\ufeff"), pages)
    except InputError as error:
        wording = messages.IN_LAB_LINE if error.message.is_a(messages.ON_LINE) else IN_FILE
        raise InputError(wording(file=name[:80], cause=error)) from None
