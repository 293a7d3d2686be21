"""The sentences of the page's own HTML: each run of text, and the attributes that people read."""

import html
import re

from cpp_gis.output.language.english import Language

_TEXT = re.compile(
    r"""
    <!--.*?-->
    | (?<=>) [^<>]+ (?=<)
    | (?: (?<=\stitle=") | (?<=\saria-label=") | (?<=\splaceholder=") | (?<=\salt=") ) [^"]+
    """,
    re.VERBOSE | re.DOTALL,
)


def markup_messages(markup: str) -> list[str]:
    """Return the sentences that `translated_markup` asks for."""
    return [message for text in _TEXT.findall(markup) if (message := _message(text))]


def translated_markup(markup: str, language: Language) -> str:
    """Return HTML in a language. It must hold no script, no style and no text of the user's."""

    def translated(match: re.Match[str]) -> str:
        text = match[0]
        message = _message(text)
        translation = language.gettext(message)
        return text if translation == message else text.replace(text.strip(), html.escape(translation))

    return _TEXT.sub(translated, markup)


def _message(text: str) -> str:
    """Return the text on one line, or nothing if it is a comment or has no words."""
    message = " ".join(html.unescape(text).split())
    return message if any(map(str.isalpha, message)) and not text.startswith("<!--") else ""
