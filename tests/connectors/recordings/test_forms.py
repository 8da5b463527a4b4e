"""The forms in which plants export a table. Each must give the same numbers."""

import random

import pytest

from connectors.recordings import RecordingError
from tests.connectors.recordings.exports import (
    EUROPEAN,
    FIRST,
    HEADER,
    PLAIN,
    SECOND,
    TIMES,
    VALUES,
    times,
    values,
)

FORMS = {
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", "|"),
    "spaces": PLAIN.replace(",", "   "),
    "spaces after commas": PLAIN.replace(",", ", "),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1200", "1.200"),
    "thousands spaces": EUROPEAN.replace("1200", "1\N{NO-BREAK SPACE}200"),
    "thousands commas": PLAIN.replace("1200.5", '"1,200.5"'),
    "quoted decimal commas": "".join(f'"{line}"\n' for line in EUROPEAN.replace(";", '","').splitlines()),
    "typographic minus": PLAIN.replace("-2.5", "\N{MINUS SIGN}2.5"),
    "CR": PLAIN.replace("\n", "\r"),
    "CR CR LF": PLAIN.replace("\n", "\r\r\n"),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 unmarked": PLAIN.encode("utf-16-le"),
    "NULs after a power cut": PLAIN + "\0" * 500,
    "sep line": "sep=;\n" + EUROPEAN,
    "preamble": "Plant report\nExported,2024-03-15 08:00\n2024-03-15 08:00,2\nSite,North,Line 2\n\n" + PLAIN,
    "rows of extremes": HEADER + "Min,-2.5,990\nMax,1.25,1200.5\n" + FIRST + SECOND,
    "units that name the time too": HEADER + "TS,Volts,Deg C\n,Avg,Smp\n" + FIRST + SECOND,
    "group row": ",Basin,Inlet\n" + PLAIN,
    "unit row": HEADER + "UTC,mg N/L,m3/h\n" + FIRST + SECOND,
    "blank and remark rows": HEADER + FIRST + '\n,,\n# 5" pipe cleaned\n,"open quote\n' + SECOND,
    "totals row": PLAIN + "Total,-1.25,2190.5\n",
    "header again": HEADER + FIRST + HEADER + SECOND,
    "trailing separators": PLAIN.replace("\n", ",\n"),
    "newest first": HEADER + SECOND + FIRST,
    "row repeated": PLAIN + FIRST,
    "line break in a name": PLAIN.replace("time", '"time\nlocal"'),
    "time last": "NH4,flow,when\n1.25,1200.5,2024-03-13 23:30\n-2.5,990,2024-03-14 00:00\n",
    "date and time apart": "Date," + PLAIN.replace(" ", ","),
    "date with a null time": "Date," + PLAIN.replace(" ", " 00:00:00,"),
    "long": "Tag;Time;Value\nNH4;13.3.24 23:30;1,25\nflow;13.3.24 23:30;1200,5\n"
    "NH4;14.3.24 0:00;-2,5\nflow;14.3.24 0:00;990\n",
    "long, by tag, in other words": "kdy,co,kolik\n2024-03-13 23:30,NH4,1.25\n2024-03-14 00:00,NH4,-2.5\n"
    "2024-03-13 23:30,flow,1200.5\n2024-03-14 00:00,flow,990\n",
    "long, without a header": "NH4,2024-03-13 23:30,1.25\nflow,2024-03-13 23:30,1200.5\n"
    "NH4,2024-03-14 00:00,-2.5\nflow,2024-03-14 00:00,990\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_table_is_the_same_in_every_form(read, form):
    recording = read(FORMS[form])
    assert (times(recording), values(recording)) == (TIMES, VALUES)


def test_damaged_file_is_read_or_refused_and_never_crashes(read):
    rng, texts, outcomes = random.Random(1), [text for text in FORMS.values() if isinstance(text, str)], set()
    for _ in range(600):
        text = list(rng.choice(texts))
        for _ in range(rng.randint(1, 6)):
            place = rng.randrange(len(text))
            text[place : place + rng.randint(0, 3)] = rng.choice([*',;\t\n"0.9:-/ <eZ²', "", "9" * 30])
        try:
            recording = read("".join(text))
            assert times(recording) and (recording.seconds[1:] > recording.seconds[:-1]).all()
            outcomes.add("read")
        except RecordingError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
