"""Which recordings a run has no results for."""

from contextlib import suppress

from analysis.errors import InputError
from analysis.pipeline.messages import LEFT_OUT, NO_EMG
from analysis.pipeline.run import Run
from analysis.study.problems import file_of, left_out


def missing_results(run: Run) -> list[str]:
    """After the run: unreadable files, and what a step refused. An MVC trial need not suit every analysis."""
    references = tuple(f"{trial.name}, " for trial in run.study.trials if trial.is_mvc)
    refused = [note.where for note in run.notes if note.message.is_a(LEFT_OUT, NO_EMG)]
    missing = [place for place in refused if place and not f"{place}, ".startswith(references)]
    for trial in run.trials(mvc=False) if run.channels else ():
        with suppress(InputError):  # it is among the refused
            if run.signals_of(trial).keys().isdisjoint(run.channels):
                missing.append(trial.name)
    unread = [] if run.recordings else [file_of(problem) or problem for problem in left_out(run.study.problems)]
    return list(dict.fromkeys([*unread, *missing]))
