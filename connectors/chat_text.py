"""Text that a chat service shows as it is."""

import html
import re

_GAP = "\N{ZERO WIDTH SPACE}"
# Slack has no escape for its marks of emphasis, so they give way to characters that look the same.
_LOOKALIKES = str.maketrans(
    {"*": "\N{ASTERISK OPERATOR}", "~": "\N{TILDE OPERATOR}", "`": "\N{MODIFIER LETTER GRAVE ACCENT}"}
)
_EMPHASIS = re.compile(r"(?<![^\W_])_|_(?![^\W_])")  # within a word it means nothing
# Where a mention, a link's address, a formula or an emoji would begin.
_STARTS = re.compile(r"@|\](?=[(\[:])|\$(?=\S)|(?<!\w):(?=[\w+-]+:)|\\")


def as_chat_text(text: str) -> str:
    """One line that calls nobody, hides no link and has no emphasis, in Slack or in Mattermost."""
    line = " ".join(text.split()).translate(_LOOKALIKES)
    line = _EMPHASIS.sub("\N{FULLWIDTH LOW LINE}", line)
    return html.escape(_STARTS.sub(rf"\g<0>{_GAP}", line), quote=False)
