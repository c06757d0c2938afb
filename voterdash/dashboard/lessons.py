"""Lessons are Markdown files: a title, `key: value` lines, and the sections Predict, Watch and Explain."""

from __future__ import annotations

import codecs
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl

from markdown_it import MarkdownIt
from markupsafe import Markup

_markdown = MarkdownIt("commonmark", {"html": False}).disable("image")  # a lesson cannot script or fetch
_CHOICE = r"^[-*] +\[([ xX])\] +(.+)$"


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


def load_lessons(folder: Path) -> dict[str, Lesson]:
    """The lessons of a folder, in the order of their file names."""
    if not folder.is_dir():
        raise ValueError(f"The lesson folder {folder} does not exist.")
    lessons = [read_lesson(path) for path in sorted(folder.glob("*.md"))]
    return {lesson.name: lesson for lesson in lessons}


def read_lesson(path: Path) -> Lesson:
    head, *parts = re.split(r"^## +(.+?) *$", _read_text(path), flags=re.MULTILINE)
    sections = {name.lower(): body for name, body in zip(parts[::2], parts[1::2], strict=True)}
    title = re.search(r"^# +(.+)$", head, flags=re.MULTILINE)
    fields = {key.lower(): value for key, value in re.findall(r"^(\w+) *: *(.*)$", head, flags=re.MULTILINE)}
    choices = re.findall(_CHOICE, sections.get("predict", ""), flags=re.MULTILINE)
    right = [index for index, (mark, _) in enumerate(choices) if mark != " "]
    needs = {
        "a title line, “# …”": title,
        "a “setup:” line": "setup" in fields,
        **{f"a “## {name}” section": name.lower() in sections for name in ("Predict", "Watch", "Explain")},
        "choices under Predict, exactly one of them marked “- [x]”": len(right) == 1,
    }
    if not (title and all(needs.values())):
        raise ValueError(f"The lesson {path.name} needs {next(need for need, met in needs.items() if not met)}.")
    return Lesson(
        name=re.sub(r"^\d+-", "", path.stem).lower(),
        title=title[1],
        setup=dict(parse_qsl(fields["setup"].rpartition("?")[2])),
        sweep=dict(parse_qsl(fields.get("sweep", ""))),
        question=_html(re.sub(_CHOICE, "", sections["predict"], flags=re.MULTILINE)),
        choices=[text for _, text in choices],
        answer=right[0],
        watch=_html(sections["watch"]),
        explanation=_html(sections["explain"]),
    )


def _read_text(path: Path) -> str:
    content = path.read_bytes()
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise ValueError(f"The lesson {path.name} is not in UTF-8: save it again with that encoding.")
    return "\n".join(line.rstrip() for line in text.replace("\xa0", " ").splitlines())


def _html(text: str) -> Markup:
    return Markup(_markdown.render(text).replace("n_A", "n<sub>A</sub>"))
