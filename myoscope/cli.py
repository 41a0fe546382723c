"""Argument parsing. The work is done by `analysis` and `components`, imported late so that `--help` is quick."""

import argparse
import io
import json
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import analysis
from analysis.errors import InputError
from analysis.messages import Wording, first_few
from myoscope.serving import serve

if TYPE_CHECKING:
    from analysis.pipeline.run import Run
    from analysis.recipe import Recipe

_SOURCE = "a file, a folder, example:NAME, or study:ID"
_FIRST_WORDS = ("serve", "info", "table", "report", "marks", "keys", "-h", "--help", "--version")
_OUTPUT = re.compile(r"-o|--o")
_INCOMPLETE = 3  # the exit status when results were given, but a recording had no EMG
NO_VALUE = Wording(
    "set-without-value", "--set {setting} has no value. Write it as KEY=VALUE, such as envelope.cutoff=4."
)


def _recipe(arguments: argparse.Namespace) -> "Recipe":
    recipe = (
        analysis.load_recipe(arguments.recipe)
        if arguments.recipe
        else analysis.make_recipe(arguments.preset or "standard")
    )
    if malformed := [setting for setting in arguments.set if "=" not in setting]:
        raise InputError(NO_VALUE(setting=malformed[0]))
    return recipe.changed(
        {key.strip(): value for key, _, value in (setting.partition("=") for setting in arguments.set)}
    )


def _forms(arguments: argparse.Namespace) -> dict[str, str]:
    """By channel; one that names none holds for all."""
    return {name: form for name, _, form in (each.rpartition("=") for each in arguments.form)}


def _serve(arguments: argparse.Namespace) -> None:
    serve(
        arguments.sources,
        host=arguments.host,
        port=arguments.port,
        browser=not arguments.no_browser,
        classroom=arguments.classroom,
        rate_hz=arguments.rate,
        layout=arguments.layout,
        quota_mb=arguments.quota,
    )


def _info(arguments: argparse.Namespace) -> None:
    from analysis.pipeline.data.summary import summary, summary_text

    found = summary(
        analysis.read_recording(arguments.file, rate_hz=arguments.rate, layout=arguments.layout, form=_forms(arguments))
    )
    print(json.dumps(found, indent=1) if arguments.json else summary_text(found))


def _status(run: "Run") -> int:
    """Names the recordings that gave no result, since a script may never read the warnings."""
    from analysis.pipeline.data.completeness import missing_results
    from analysis.pipeline.messages import NO_EMG

    if missing := missing_results(run):
        named = first_few(missing, 12)
        print(f"myoscope: Results are missing for {named}. The messages above say why.", file=sys.stderr)
    # An unreadable or refused file has always left the status at 0, and scripts may rely on that.
    return _INCOMPLETE if any(note.message.is_a(NO_EMG) and note.where in missing for note in run.notes) else 0


def _table(arguments: argparse.Namespace) -> int:
    from analysis.pipeline.facts import start_run
    from analysis.pipeline.tables import csv_chunks, parts_of, remarks

    recipe = _recipe(arguments)
    study = analysis.open_study(
        arguments.source, rate_hz=arguments.rate, layout=arguments.layout, form=_forms(arguments)
    )
    run = start_run(study, recipe, recordings=arguments.recording, channels=arguments.channel)
    parts = parts_of(run, arguments.name)
    for level, text in remarks(run):
        print(f"{'warning' if level == 'warning' else 'note'}: {text}", file=sys.stderr)
    sys.stdout.writelines(csv_chunks(parts))
    return _status(run)


def _report(arguments: argparse.Namespace) -> int:
    from analysis.pipeline.facts import start_run
    from analysis.pipeline.tables import remarks
    from analysis.study.storage.disk import writing
    from analysis.study.storage.report_views import kept_views
    from components.page.library import Library
    from components.page.navigation import Site
    from components.tools.report import report_html, standard_views
    from pages import PAGES

    recipe, study = (
        _recipe(arguments),
        analysis.open_study(arguments.source, rate_hz=arguments.rate, layout=arguments.layout, form=_forms(arguments)),
    )
    run = start_run(study, recipe, channels=arguments.channel)
    run.signals()  # refuses an unknown channel
    site = Site(
        PAGES,
        Library(
            [arguments.source],
            arguments.rate,
            channels=arguments.channel,
            layout=arguments.layout,
            forms=_forms(arguments),
        ),
    )
    if arguments.kept:
        views = [view for view in kept_views(site.library.workspace()) if view.query["study"] == study.id]
    else:
        views = standard_views(site, recipe, arguments.preset or "standard", arguments.recording)
    html = report_html(site, views)
    with writing():
        Path(arguments.output).write_text(html, encoding="utf-8")
    for level, text in remarks(run):
        if level == "warning":
            print(f"warning: {text}", file=sys.stderr)
    return _status(run)


def _marks(arguments: argparse.Namespace) -> None:
    from analysis.study.storage.disk import writing
    from components.tools.classes.marking import papers_in, unread_papers
    from components.tools.classes.sheets import marks_sheet

    papers, problems = papers_in(arguments.source), analysis.open_study(arguments.source).problems
    sheet = marks_sheet([*papers, *unread_papers(problems, papers)])
    for problem in problems:
        print(f"warning: {problem}", file=sys.stderr)
    with writing():
        Path(arguments.output).write_bytes(sheet)


def _keys(_: argparse.Namespace) -> None:
    from analysis.recipe import describe_keys

    print(describe_keys())


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="myoscope", description="Analyse surface EMG. With no command, it serves the app."
    )
    parser.add_argument("--version", action="version", version=f"Myoscope {analysis.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    rate = argparse.ArgumentParser(add_help=False)
    rate.add_argument("--rate", type=float, metavar="HZ", help="the sampling rate of files that state none")
    rate.add_argument(
        "--layout",
        default="",
        metavar="TEXT",
        help='how tables or arrays are laid out, such as "names=2 numbers=4 columns=time-ms,emg,skip"',
    )
    read = argparse.ArgumentParser(add_help=False, parents=[rate])
    read.add_argument(
        "--form",
        action="append",
        default=[],
        metavar="[CHANNEL=]FORM",
        help="the EMG is raw, or an envelope; repeatable",
    )
    analysed = argparse.ArgumentParser(add_help=False, parents=[read])
    analysed.add_argument(
        "--channel", action="append", default=[], metavar="NAME", help="analyse this channel as EMG; repeatable"
    )
    analysed.add_argument(
        "--recording", action="append", default=[], metavar="NAME", help="only this recording; repeatable"
    )
    start = analysed.add_mutually_exclusive_group()
    start.add_argument("--preset", metavar="P", help="a lab protocol; the default is standard")
    start.add_argument("--recipe", metavar="FILE", help="a recipe saved from the app")
    analysed.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="change a setting; repeatable"
    )

    serving = commands.add_parser("serve", parents=[rate], help="start the app")
    serving.add_argument("sources", nargs="*", metavar="SOURCE", help=_SOURCE)
    serving.add_argument("--host", default="127.0.0.1")
    serving.add_argument("--port", type=int, default=8050, help="the next free one is used if it is taken")
    serving.add_argument("--no-browser", action="store_true")
    serving.add_argument("--classroom", action="store_true", help="serve a lab: each browser gets storage of its own")
    serving.add_argument("--quota", type=int, default=500, metavar="MB", help="each visitor's storage in a classroom")
    serving.set_defaults(command=_serve)

    info = commands.add_parser("info", parents=[read], help="list what a file holds")
    info.add_argument("file", metavar="FILE")
    info.add_argument("--json", action="store_true")
    info.set_defaults(command=_info)

    table = commands.add_parser("table", parents=[analysed], help="print a result as CSV")
    table.add_argument("name", metavar="NAME", help="such as amplitude or tests")
    table.add_argument("source", metavar="SOURCE", help=_SOURCE)
    table.set_defaults(command=_table)

    report = commands.add_parser("report", parents=[analysed], help="write a report as one HTML file")
    report.add_argument("source", metavar="SOURCE", help=_SOURCE)
    report.add_argument("-o", "--output", required=True, metavar="FILE.html")
    report.add_argument("--kept", action="store_true", help="the views kept in the app, each with its own settings")
    report.set_defaults(command=_report)

    marks = commands.add_parser("marks", help="write a class's marking sheet")
    marks.add_argument("source", metavar="SOURCE", help="a folder or a zip of hand-ins, or a pooled study:ID")
    marks.add_argument("-o", "--output", required=True, metavar="FILE.xlsx")
    marks.set_defaults(command=_marks)

    commands.add_parser("keys", help="list the settings that --set takes").set_defaults(command=_keys)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    # `myoscope marks`, with no file to write, still serves a folder of that name.
    names_a_folder = words[:1] == ["marks"] and Path("marks").exists() and not any(map(_OUTPUT.match, words))
    if not words or words[0] not in _FIRST_WORDS or names_a_folder:
        words.insert(0, "serve")
    # The arrays are small and visitors are many: BLAS threads would only spin against each other.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8")  # Windows would use its code page in a pipe
    arguments = _parser().parse_args(words)
    try:
        return arguments.command(arguments) or 0
    except InputError as error:
        print(f"myoscope: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
