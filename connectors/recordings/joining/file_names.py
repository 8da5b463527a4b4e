"""The signal that a file is named after, for a file whose only column is just called "value"."""

import re
from dataclasses import replace
from pathlib import Path

from connectors.recordings.records import Recording
from connectors.recordings.words import names_value

_MONTH = (
    "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?"
    "|nov(ember)?|dec(ember)?"
)


def named_by_file(recording: Recording, path: Path, folder: Path | None) -> Recording:
    """`folder` is the one that was given. A file that is named by its period alone goes by its subfolder."""
    column, *others = recording.columns.values()
    if others or not (names_value(column.label) or re.fullmatch(r"column \d+", column.label)):
        return recording
    subfolders = path.parent.relative_to(folder).parts if folder else path.parent.parts[-1:]
    names = (_without_period(text, recording) for text in (path.stem, *reversed(subfolders)))
    if not (name := next(filter(None, names), None)):
        return recording
    return replace(
        recording,
        columns={name: replace(column, name=name, label=name)},
        read_as=recording.read_as | {"signal": "named after the file"},
    )


def _without_period(text: str, recording: Recording) -> str:
    """Only the recording's own years count as years, since a tag may be called AIT_2001."""
    if not recording.dated:
        return text
    years = "|".join(map(str, range(recording.moment(0).year - 1, recording.moment(-1).year + 2)))
    forwards = rf"({years})([-_. ]?(\d\d|W\d\d?|Q\d|{_MONTH}))?([-_.T ]?\d\d){{0,4}}Z?"
    backwards = rf"(\d\d([-.]?)\d\d[-.]?|\d\d_\d\d_|({_MONTH})[-_. ]?)({years})"
    period = rf"({forwards}|{backwards}|{_MONTH}|(week|part)[-_ ]?\d+|\(\d+\))"
    spans = rf"(?<![^\W_]){period}([-_ ]+(to[-_ ])?{period})*(?![^\W_])"
    return re.sub(spans, "", text, flags=re.IGNORECASE).strip("-_. ")
