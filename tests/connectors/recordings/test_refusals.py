"""Files and flags that the reader refuses."""

import pytest

from connectors.recordings import RecordingError
from tests.connectors.recordings.exports import (
    HEADER,
    PLAIN,
    stamped,
)


@pytest.mark.parametrize(
    ("content", "hints", "message"),
    [
        ("", {}, ": the file is empty"),
        (HEADER, {}, ": found no rows"),
        (bytes(range(8)) * 50, {}, ": this is not text"),
        (b"PK\3\4 cut short", {}, ": this is no xlsx"),
        (b"\xd0\xcf\x11\xe0", {}, ": this is an xls file"),
        (PLAIN.replace("1.25", "1,25"), {}, ":2: 4 cells for 3 columns. A decimal comma"),
        (PLAIN + "2024-02-30 10:00,1,2\n", {}, ':4: "2024-02-30 10:00" is not a time'),
        (stamped("13/01/2024", "14/01/2024", "01/15/2024"), {}, ':4: "01/15/2024" is no date in the order'),
        (stamped("2024-01-20 10:00Z", "2024-01-20 11:00"), {}, ":3: .*--timezone"),
        (stamped("1", "2"), {}, ":2: .*--time-unit"),
        (stamped(*["2024-01-20"] * 3), {}, ":2: most rows repeat the time"),
        (PLAIN + "time,flow,NH4\n", {}, ":4: a second header"),
        ("t1,a,t2,b\n2024-01-20 10:00,1,2024-01-20 10:05,2\n", {}, ":2: column 3 has times of its own"),
        ("tag,time,value,unit\na,2024-01-20,1,g/L\na,2024-01-21,1,mg/L\n", {}, ':3: a is in "mg/L" here'),
        (PLAIN, {"timezone": "Mars"}, ": --timezone"),
        (PLAIN, {"encoding": "rot13"}, ": --encoding"),
        (PLAIN, {"separator": "ab"}, ": --separator"),
        (PLAIN, {"date_order": "dym"}, ": --date-order"),
        (PLAIN, {"time_column": "flow"}, ":2: .*--time-unit"),
        (PLAIN, {"time_column": "when"}, ": --time-column"),
        (PLAIN, {"tag_column": "what"}, ": --tag-column"),
    ],
)
def test_file_that_cannot_be_read_says_where_and_why(read, content, hints, message):
    with pytest.raises(RecordingError, match=rf"export\.csv{message}"):
        read(content, **hints)
