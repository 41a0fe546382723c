"""The secret in the teacher's link. It is stored, so that all workers share it and a restart keeps it."""

import secrets

import pydantic

from analysis import paths
from analysis.study.storage.disk import writing
from analysis.study.storage.documents import Document


class _Key(pydantic.BaseModel):
    key: str = ""


def teacher_key() -> str:
    with writing():
        paths.class_folder().mkdir(parents=True, exist_ok=True)
        paths.class_folder().chmod(0o700)  # others who can log in to the server must not read it
    with Document(paths.class_folder() / "key.json", _Key, "the teacher's link").editing() as stored:
        stored.key = stored.key or secrets.token_urlsafe(24)
        return stored.key
