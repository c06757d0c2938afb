"""A lesson's Markdown as HTML. A lesson cannot script or fetch, so its own HTML and its images are not rendered."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, Self

from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup, escape

_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff]")
_SIGNED_NUMBER = re.compile(r"(?<![\w-])[-+−±]\d+(?:[.,]\d+)*%?")
_SYMBOL = re.compile(r"(?<![A-Za-z0-9_/=.-])n_A(?![A-Za-z0-9_])")  # and not a part of an address
_COMMENT = re.compile(r"<!--.*?(-->|\Z)", re.DOTALL)
_BLOCKS = ("paragraph_open", "heading_open", "bullet_list_open", "ordered_list_open", "blockquote_open")


class Phrase(str):
    """A line of Markdown, such as a title. It is its plain words, and in a template its HTML."""

    html: str

    @classmethod
    def of(cls, markdown: str) -> Self:
        (line,) = _markdown.parseInline(markdown)
        phrase = cls("".join(token.content for token in line.children or ()))
        phrase.html = _markdown.renderInline(markdown, _environment(markdown))
        return phrase

    def __html__(self) -> str:
        return self.html


def to_html(markdown: str) -> Markup:
    """Paragraphs of Markdown. Where there is Hebrew or Arabic, each takes the direction of its own first letter."""
    environment = _environment(markdown)
    tokens = _markdown.parse(markdown, environment)
    for token in tokens:
        if token.type in _BLOCKS and environment["is_bidirectional"]:
            token.attrSet("dir", "auto")
    return Markup(_markdown.renderer.render(tokens, _markdown.options, environment))


def without_comments(text: str) -> str:
    """The text without its HTML comments, which are the author's notes. Every line keeps its number.

    A comment that is never closed stays as it is.
    """
    return _COMMENT.sub(lambda comment: re.sub(r"[^\n]", "", comment[0]) if comment[1] else comment[0], text)


def _environment(markdown: str) -> dict[str, Any]:
    return {"is_bidirectional": bool(_RIGHT_TO_LEFT.search(markdown))}


def _render_text(_renderer: Any, tokens: Sequence[Token], index: int, _options: Any, environment: Any) -> str:
    text = str(escape(tokens[index].content))
    if environment["is_bidirectional"]:  # where −1 would read 1−
        text = _SIGNED_NUMBER.sub(r'<bdi dir="ltr">\g<0></bdi>', text)
    return _SYMBOL.sub("n<sub>A</sub>", text)


_markdown = MarkdownIt("commonmark", {"html": False}).disable("image")
_markdown.add_render_rule("text", _render_text)
