"""A lesson is a Markdown file: a title, `key: value` lines, and the sections Predict, Watch and Explain."""

from __future__ import annotations

import logging
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode

from markupsafe import Markup

from ...networks.files.text import encoding_of
from ..sweeps.form import BLANK
from .lesson_links import Line, LineError, read_setup, read_sweep
from .lesson_text import Phrase, to_html, without_comments

SUFFIX = re.compile(r"(\.md|\.markdown)?\.txt$|\.md$|\.markdown$", re.IGNORECASE)

_MOST_BYTES = 200_000
_SECTIONS = ("Predict", "Watch", "Explain")
_HEADING = re.compile(r" {0,3}##(?!#)\s*(.+)")
_TITLE = re.compile(r" {0,3}#(?!#)\s*(.+)")
_FIELD = re.compile(r"\s*\**(set[- ]?up|sweep)\**\s*:\**(.*)", re.IGNORECASE)
_LABEL = re.compile(r"\s*+\**+(subject|lecture)\**+\s*+:\**+(.*)", re.IGNORECASE)
_BULLET = r"\s*(?:\\?[-*+•–—]|\d+[.)])"
_CHOICE = re.compile(rf"(?:{_BULLET})?\s*+\\?\[\s*+([^\]\d\s\\]?)\s*+\\?\](?!\([^\s./]*+[./]\S*\))\s*(.*)")
_OTHER_SUBJECT = "More lessons"
_TICKS = "xX×✓✔"


@dataclass(frozen=True)
class Lesson:
    name: str
    title: str
    setup: dict[str, str]  # as in the address
    sweep: dict[str, str]  # as in the form on the Experiments tab; mostly empty
    question: Markup
    choices: list[str]
    answer: int
    watch: Markup
    explanation: Markup
    subject: str = _OTHER_SUBJECT  # the heading that it is listed under
    lecture: str = ""  # its minutes in a lecture, if it is on that path


def read_lesson(path: Path) -> Lesson:
    """Read a lesson, or raise a ValueError that names the file, and the line if there is one to blame."""
    try:
        return _parse(path, list(enumerate(_read_lines(path), start=1)))
    except LineError as error:
        raise ValueError(f"The lesson {path.name}, line {error.number}: {error}") from None


def _parse(path: Path, lines: list[Line]) -> Lesson:
    head, sections = _sections(lines)
    titles = [match[1] for _, line in head if (match := _TITLE.match(line))]
    fields = _fields(head)
    question, choices, right = _choices(sections.get("Predict", []))
    needs = {
        "a title line, “# …”": titles,
        "a “setup:” line": "setup" in fields,
        **{f"a “## {name}” section": name in sections for name in _SECTIONS},
        "choices under Predict, exactly one of them marked “- [x]”": len(right) == 1,
    }
    if missing := [need for need, met in needs.items() if not met]:
        raise ValueError(f"The lesson {path.name} needs {missing[0]}.")
    setup, stem = read_setup(fields["setup"]), SUFFIX.sub("", path.name).lower()
    sweep = {key: setup.pop(key) for key in BLANK if key in setup}  # a link that was copied beside a sweep
    if "sweep" in fields:
        sweep = read_sweep(fields["sweep"], setup)
    elif sweep:
        sweep = read_sweep([(fields["setup"][0][0], urlencode(sweep))], setup)
    if sweep or "sweep" in fields:
        setup = {"tab": "experiments"} | setup  # or it would run out of sight
    return Lesson(
        name=re.sub(r"^\d+-(?=.)", "", stem),
        title=Phrase.of(titles[0]),
        setup=setup,
        sweep=sweep,
        question=_html(question),
        choices=list(map(Phrase.of, choices)),
        answer=right[0],
        watch=_html(sections["Watch"]),
        explanation=_html(sections["Explain"]),
        subject=_label(head, "subject") or _OTHER_SUBJECT,
        lecture=_label(head, "lecture"),
    )


def _label(head: list[Line], name: str) -> str:
    """The words of the first line that begins with `name:`, or nothing."""
    found = (_LABEL.match(line) for _, line in head)
    return next((label[2].strip()[:80] for label in found if label and label[1].lower() == name), "")


def _sections(lines: list[Line]) -> tuple[list[Line], dict[str, list[Line]]]:
    """What precedes the first `##`, and each section. Those of other names are the author's own notes."""
    head: list[Line] = []
    sections: dict[str, list[Line]] = {}
    current = head
    for number, line in lines:
        if heading := _HEADING.match(line):
            name = heading[1].strip("#*_: ").capitalize()
            if name in _SECTIONS and name in sections:
                raise LineError(number, f"There is a “## {name}” section already.")
            current = sections[name] = []
        else:
            current.append((number, line))
    return head, sections


def _fields(head: list[Line]) -> dict[str, list[Line]]:
    fields: dict[str, list[Line]] = {}
    current: list[Line] = []
    for number, line in head:
        if field := _FIELD.match(line):
            name = re.sub(r"\W", "", field[1].lower())
            if name in fields:
                raise LineError(number, f"There is a “{name}:” line already.")
            current = fields[name] = [(number, field[2])]
        elif re.match(r"\s*+\w++(\s*+:)?\s++vary=", line):
            raise LineError(number, "A sweep's line starts with “sweep:”.")
        elif not (_TITLE.match(line) or _LABEL.match(line)):
            current.append((number, line))
    return fields


def _choices(lines: list[Line]) -> tuple[list[Line], list[str], list[int]]:
    """The question, the choices, and which of them are ticked."""
    question: list[Line] = []
    choices: list[Line] = []
    right: list[int] = []
    in_choice = after_blank = False
    for number, line in lines:
        if choice := _CHOICE.match(line):
            if choice[1] not in _TICKS:
                raise LineError(number, f"A choice is marked “[ ]” or “[x]”, not “[{choice[1]}]”.")
            if choice[1]:
                right.append(len(choices))
            choices.append((number, choice[2]))
            in_choice = True
        elif in_choice and line and (not after_blank or line[0].isspace()):
            if re.match(r"\s*[-*+•] ", line):
                raise LineError(number, "A choice starts with “- [ ]” or “- [x]”.")
            choices[-1] = choices[-1][0], f"{choices[-1][1]} {line.strip()}".strip()
        else:
            in_choice = in_choice and not line
            question.append((number, line))
        after_blank = not line
    for number, text in choices:
        if not text:
            raise LineError(number, "This choice has no text.")
    return question, [text for _, text in choices], right


def _read_lines(path: Path) -> list[str]:
    if path.stat().st_size > _MOST_BYTES:
        raise ValueError(f"The lesson {path.name} is larger than {_MOST_BYTES // 1000} kB. Does it embed an image?")
    content = path.read_bytes()
    encoding = encoding_of(content)
    text = content.decode(encoding, errors="replace")
    if "\0" in text:
        raise ValueError(f"The lesson {path.name} is not plain text in UTF-8: save it again with that encoding.")
    if not encoding.startswith("utf"):
        logging.getLogger(__name__).warning(
            "The lesson %s is read as %s. If letters look wrong, save it as UTF-8.", path.name, encoding
        )
    plain = re.sub("[\ufeff\u200b\xad]", "", re.sub("[\xa0\u202f]", " ", text))  # what word processors slip in
    return [line.rstrip() for line in without_comments("\n".join(plain.splitlines())).split("\n")]


def _html(lines: list[Line]) -> Markup:
    return to_html("\n".join(line for _, line in lines))
