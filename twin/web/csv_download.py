"""A route's answer that a browser saves as a CSV file."""

from collections.abc import Iterator
from itertools import chain

from fastapi import Response
from fastapi.responses import StreamingResponse

from twin.web.refusals import DeclaredAnswers

CSV_ANSWER: DeclaredAnswers = {200: {"content": {"text/csv": {"schema": {"type": "string"}}}}}


def csv_download(name: str, pieces: Iterator[str], *, is_for_people: bool = False) -> Response:
    # By this mark a spreadsheet knows the encoding of ³ and ₂.
    mark = "\ufeff" if is_for_people else ""
    # The first piece is made here, so that a store that cannot be read is an error and not half a file.
    return StreamingResponse(
        chain([mark + next(pieces)], pieces),
        headers={"Content-Disposition": f'attachment; filename="{name}"'},
        media_type="text/csv",
    )
