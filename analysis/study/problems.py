"""Why files were left out of a study, and what is doubtful about the rest."""

from collections.abc import Sequence

import pydantic

from analysis.messages import IN_FILE, Message, Wording

NOT_IN_STUDY_TABLE = Wording("not-in-study-table", "It is not in study.csv. Add a row for it there.")


def file_of(problem: Message) -> str:
    """Empty if it is about no one file."""
    return problem.values["file"] if problem.is_a(IN_FILE) else ""


def left_out(problems: Sequence[Message]) -> list[Message]:
    """Those of a study's problems that cost it a recording."""
    return [problem for problem in problems if not problem.doubt]


class Problem(pydantic.BaseModel):
    """A problem as a study stores it. It keeps its words, since a later release may not know its code."""

    text: str
    code: str = "plain"
    file: str = ""
    doubt: bool = False

    @classmethod
    def of(cls, problem: Message) -> "Problem":
        cause = problem.values["cause"] if file_of(problem) else problem
        return cls(text=cause.worded(flags=False), code=cause.code, file=file_of(problem), doubt=problem.doubt)

    def message(self) -> Message:
        cause = Wording(self.code, "{text}", doubt=self.doubt)(text=self.text)
        return IN_FILE(file=self.file, cause=cause) if self.file else cause
