"""The encoding of a text file, for plant files and recordings alike."""

# Windows-1252 is what Windows calls ANSI in western Europe and the Americas. A few accents cannot tell it
# from other code pages, so those must be named by the user.
ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")


def find_encoding(raw: bytes) -> str:
    """The name of the codec that reads these bytes. It is UTF-8 for ASCII, and for what is no text."""
    import chardet  # slow to import, and not every command reads a file

    found = chardet.detect(raw, max_bytes=len(raw) + 1, include_encodings=ENCODINGS, compat_names=False)
    return "utf-8" if found["encoding"] in (None, "ascii") else found["encoding"]
