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
_WEEK = "wk|cw|kw|vecka|uke|uge|woche|semaine|semana"  # as the languages of Europe head a week's number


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
    """Only the recording's own years and weeks count, since a tag may be called AIT_2001 or KW_3."""
    if not recording.dated:
        return text
    years = "|".join(map(str, range(recording.moment(0).year - 1, recording.moment(-1).year + 2)))
    first, last = (recording.moment(end) for end in (0, -1))
    own_weeks = "|".join(
        f"0?{moment.isocalendar().week}" for moment in (first + (last - first) / 2, first, last)
    )
    weeks = rf"({_WEEK})[-_. ]?({own_weeks})"
    forwards = rf"({years})([-_. ]?(\d\d|W\d\d?|Q\d|{_MONTH}))?([-_.T ]?\d\d){{0,4}}Z?"
    backwards = rf"(\d\d([-.]?)\d\d[-.]?|\d\d_\d\d_|({_MONTH})[-_. ]?)({years})"
    period = rf"({forwards}|{backwards}|{_MONTH}|(week|part)[-_ ]?\d+|({weeks})|\(\d+\))"
    spans = rf"(?<![^\W_]){period}([-_ ]+(to[-_ ])?{period})*(?![^\W_])"
    return re.sub(spans, "", text, flags=re.IGNORECASE).strip("-_. ")
