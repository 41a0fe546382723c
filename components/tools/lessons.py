"""“How it works” and the experiments of each page, from text files that a teacher can add to."""

import re
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from dash import dcc, html

from analysis import paths
from analysis.formats.common.decoding import open_text
from components.page.controls import attributes
from components.page.navigation import page_name


@dataclass(frozen=True)
class Experiment:
    question: str
    link: str
    explanation: str


@dataclass(frozen=True)
class Lesson:
    text: str
    experiments: tuple[Experiment, ...]


def _experiment(block: str) -> Experiment:
    question, _, body = block.partition("\n")
    match = re.search(r"^link: *(.+)$", body, re.MULTILINE | re.IGNORECASE)
    # A whole address may be pasted from the browser; only its page and its settings are used.
    parts = urlsplit(match[1].strip() if match else "")
    link = f"/{parts.path.rsplit('/', 1)[-1]}?{parts.query}" if match else ""
    return Experiment(question.strip(), link, body.replace(match[0], "").strip() if match else body.strip())


def lesson_for(path: str) -> Lesson:
    """The page's own file, then the teacher's of the same name in `MYOSCOPE_HOME/lessons`."""
    texts = []
    experiments: list[Experiment] = []
    for folder in (paths.DATA, paths.home()):
        if (file := folder / "lessons" / f"{page_name(path)}.md").is_file():
            with open_text(file) as stream:
                text, *blocks = re.split(r"^## +", stream.read(), flags=re.MULTILINE)
            texts.append(text.strip())
            experiments += map(_experiment, blocks)
    return Lesson("\n\n".join(texts), tuple(experiments))


def lesson_panel(path: str) -> list[Any]:
    lesson = lesson_for(path)
    cards = [
        html.Div(
            [
                html.P(each.question),
                *(
                    [
                        html.Button(
                            "Set it up",
                            className="btn btn-sm btn-accent",
                            **attributes(data_action="open-link", data_address=each.link),
                        )
                    ]
                    if each.link
                    else []
                ),
                html.Details([html.Summary("Explanation"), dcc.Markdown(each.explanation, mathjax=True)]),
            ],
            className="experiment",
        )
        for each in lesson.experiments
    ]
    return [dcc.Markdown(lesson.text, mathjax=True), *([html.H3("Experiments"), *cards] if cards else [])]
