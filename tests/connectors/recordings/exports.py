"""Small exports for the tests of the reader, and what is compared of a recording."""

PLAIN = "time,NH4,flow\n2024-03-13 23:30,1.25,1200.5\n2024-03-14 00:00,-2.5,990\n"
TIMES = ["2024-03-13T23:30:00", "2024-03-14T00:00:00"]
VALUES = {"NH4": [1.25, -2.5], "flow": [1200.5, 990]}
HEADER, FIRST, SECOND = PLAIN.splitlines(keepends=True)
EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")


def times(recording):
    return [recording.time_text(row) for row in range(len(recording.seconds))]


def values(recording):
    return {name: column.values.tolist() for name, column in recording.columns.items()}


def stamped(*stamps):
    return "time;x\n" + "".join(f"{stamp};{n}\n" for n, stamp in enumerate(stamps))


def column(*cells, separator=";"):
    rows = (f"2024-01-20 {n // 60}:{n % 60}{separator}{cell}\n" for n, cell in enumerate(cells))
    return f"time{separator}x\n" + "".join(rows)
