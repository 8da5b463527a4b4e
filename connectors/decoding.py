"""The encoding of a text file, for plant files and recordings alike."""

import codecs

from charset_normalizer import from_bytes

# Windows-1252 is what Windows calls ANSI in western Europe and the Americas. A few accents cannot tell it
# from other code pages, so those must be named by the user.
ENCODINGS = ["utf_8", "cp1252", "utf_16", "utf_32"]
# These have no byte-order mark. Exports use them, but a text as short as a password can pass for one.
UNMARKED = ["utf_16_le", "utf_16_be"]
# The library ranks by how much the result looks like prose, and so would read "N₂O" as Windows-1252.
PREFERENCE = {"utf_8": 0, "cp1252": 1}
# Above the mess that it sees in symbols and numbers, and below that of UTF-16 read byte by byte.
THRESHOLD = 2.0
STRAY_BYTES = "as-windows-1252"  # for `errors`, where only the start of a file has been judged


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """An export can be plain ASCII for megabytes before its first accent shows that it is not UTF-8."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_windows_1252)


def find_encoding(raw: bytes, encodings: list[str] = ENCODINGS) -> str:
    """The name of the codec that reads these bytes. It is UTF-8 for what is no text."""
    fitting = [match.encoding for match in from_bytes(raw, cp_isolation=encodings, threshold=THRESHOLD)]
    return min(fitting, key=lambda name: PREFERENCE.get(name, 2), default="utf_8").replace("_", "-")
