"""Lesson files as people type and save them."""

from urllib.parse import parse_qsl

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from voterdash.dashboard import assets
from voterdash.dashboard.assets import STATIC
from voterdash.dashboard.lessons.folder import load_lessons
from voterdash.dashboard.lessons.lesson_file import read_lesson

SAMPLE = STATIC / "lessons" / "01-pure-ring.md"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_lesson_saved_on_windows_reads_the_same(tmp_path, encoding):
    (tmp_path / SAMPLE.name).write_bytes(
        SAMPLE.read_text("utf-8").replace("\n", " \r\n").replace(" ", "\xa0").encode(encoding)
    )
    assert read_lesson(tmp_path / SAMPLE.name) == read_lesson(SAMPLE)


@pytest.mark.parametrize(
    ("old", "new", "need"), [("[x]", "[ ]", "exactly one"), ("## Watch", "", "## Watch"), ("setup:", "", "setup:")]
)
def test_a_faulty_lesson_says_what_it_lacks(tmp_path, old, new, need):
    (tmp_path / "mine.md").write_text(SAMPLE.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(ValueError, match=rf"mine\.md needs .*{need}"):
        read_lesson(tmp_path / "mine.md")


def test_markup_in_a_lesson_stays_text(tmp_path):
    (tmp_path / "mine.md").write_text(SAMPLE.read_text("utf-8") + "<script>1</script> ![a](b.png)", "utf-8")
    explanation = read_lesson(tmp_path / "mine.md").explanation
    assert "&lt;script&gt;" in explanation
    assert "<img" not in explanation


SETUP = {"L": "200", "p": "0.5", "up_fraction": "0.25"}
LINK = "L=200&p=0.5&up_fraction=0.25"
CHOICES = "- [ ] More often\n- [x] Just as often"


def text_of(head=f"setup: {LINK}", choices=CHOICES):
    """`head` starts on line 3."""
    return (
        f"# Größe\n\n{head}\n\n## Predict\n\nWho wins?\n\n{choices}\n\n## Watch\n\nLook.\n\n## Explain\n\n“So” – ±1.\n"
    )


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("lessons") / "mine.md"

    def write_and_read(text, encoding="utf-8"):
        path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return read_lesson(path)

    return write_and_read


@pytest.mark.parametrize(
    "head",
    [
        f"setup:\nhttp://localhost:5006/app?{LINK}",
        f"setup:\n\n```text\n{LINK}\n```",
        f"**Set-up:** <http://localhost:5006/app?{LINK}&lesson=size&utm_source=mail#top>",
        f"setup: [the page](http://localhost:5006/app?{LINK})",
        "setup: L=200&p=0.5&\n  up-fraction=0.25",
        r"setup: L=200\&p=0.5\&up\_fraction=0.25",
        "setup: l=200&amp;p=0.5&amp;Up_Fraction=0.25",
        "setup: L = 200, p = 0.5, up_fraction = 0.25",
        "setup:\n- L=200\n- p=0.5\n- up_fraction=0.25",
        f"setup: {LINK}\nDraft\nauthor: me\np=2 is too much\nhttp://localhost:5006/app?L=9",
        f"setup: {LINK}\nTry L=400 next year & see\n---",
    ],
)
def test_a_clear_setup_is_read(read, head):
    assert read(text_of(head)).setup == SETUP


@pytest.mark.parametrize(
    ("head", "complaint"),
    [
        ("setup: N=200&p=0.5", "line 3: “N” is not a key. Did you mean L?"),
        ("setup: L=200&\nnosie=0.5", "line 4: “nosie” is not a key. Did you mean noise?"),
        ("setup: L=200&\np=50", "line 4: p = 50 is not allowed"),
        ("setup: L=&p=1", "line 3: L = “” is not allowed"),
        ("setup: L=200&L=300", "line 3: L is given twice"),
        ("setup: L 200", "line 3: “L 200” is not a key"),
        ("setup:\nUse this: http://localhost/app?L=200", "line 4: Put this link"),
        ("setup: L=200\nsetup: L=300", "line 4: There is a “setup:” line already"),
        ("setup: L=200\nsweep: vary=q", "line 4: vary = “q” is not allowed"),
        ("setup: L=200\nsweep: vary=p&value=0.1", "line 4: “value” is not a key. Did you mean values?"),
        ("setup: L=200\nsweep: values=1e6&realizations=10000", "line 4: This sweep needs"),
        ("setup: L=200\nsweeps: vary=p", "line 4: A sweep's line starts with"),
    ],
)
def test_an_unclear_setup_is_named_with_its_line(read, head, complaint):
    with pytest.raises(ValueError, match=r"^The lesson mine\.md, ") as error:
        read(text_of(head))
    assert complaint in str(error.value)


def test_a_wrapped_sweep_is_read(read):
    sweep = read(text_of(f"setup: {LINK}\nsweep:\nvary=p&amp;values=0.05\n0.1 0.2&measure=\nplateau")).sweep
    assert sweep == {"vary": "p", "values": "0.05 0.1 0.2", "measure": "plateau"}


@pytest.mark.slow
def test_a_link_may_wrap_anywhere(read):
    query = "L=2000&p=0.05&topology=quenched&up_fraction=0.25&noise=1e-05&seed=17&versus=p:0.5&tab=compare"
    link = f"http://localhost:5006/app?{query}"
    for cut in range(len(link)):
        assert read(text_of(f"setup: {link[:cut]}\n{link[cut:]}")).setup == dict(parse_qsl(query)), link[:cut]


WORDS = st.lists(st.sampled_from(["ξ", "doubles", "+1", "(never)", "x", "50%"]), min_size=1, max_size=4)
STYLES = st.tuples(
    st.sampled_from(["- ", "* ", "+ ", "  - ", "\t- ", "-", "1. ", "• ", "", "\\- "]),
    st.sampled_from(["[ ]", "[]", "[  ]", r"\[ \]"]),
    st.sampled_from(["[x]", "[X]", "[ x ]", r"\[x\]"]),
    st.sampled_from([" ", "", "\t"]),
    st.sampled_from([" ", "\n", "\n    "]),
    st.sampled_from(["\n", "\n\n"]),
)


@pytest.mark.slow
@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(st.lists(st.tuples(WORDS, STYLES), min_size=1, max_size=4), st.integers(0, 3))
def test_choices_are_read_whole_however_they_are_typed(read, choices, answer):
    answer %= len(choices)
    typed = "".join(
        bullet + (ticked if index == answer else empty) + gap + space.join(words) + end
        for index, (words, (bullet, empty, ticked, gap, space, end)) in enumerate(choices)
    )
    lesson = read(text_of(choices=typed + "\nThink first."))
    assert (lesson.choices, lesson.answer) == ([" ".join(words) for words, _ in choices], answer)
    assert lesson.question == "<p>Who wins?</p>\n<p>Think first.</p>\n"


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(
    st.integers(0, 130),
    st.integers(0, 6),
    st.binary(max_size=3) | st.text("&=?#\n[]-%: \\", max_size=4).map(str.encode),
)
def test_a_damaged_file_loads_or_is_named(read, place, length, junk):
    content = text_of().encode()
    try:
        lesson = read(content[:place] + junk + content[place + length :])
    except ValueError as error:
        assert str(error).startswith("The lesson mine.md")
    else:
        assert lesson.choices[lesson.answer]
        assert lesson.setup.keys() <= SETUP.keys()


@pytest.mark.parametrize("choices", ["- [x] Yes\n- No", "- [x] Yes\n- [o] No", "- [x] Yes\n- [ ]"])
def test_an_unclear_choice_is_named(read, choices):
    with pytest.raises(ValueError, match=r"mine\.md, line 10"):
        read(text_of(choices=choices))


@pytest.mark.parametrize(("encoding", "title"), [("cp1252", "Größe"), ("cp1251", "Кто победит на выборах")])
def test_a_lesson_in_an_older_encoding_loads_with_a_notice(read, encoding, title, caplog):
    text = text_of().replace("Größe", title)
    assert read(text, encoding) == read(text)
    assert len(caplog.messages) == 1 and "save it as UTF-8" in caplog.text


def test_a_folder_loses_no_lesson_and_survives_any_file(tmp_path, caplog):
    for name in "10-block.md", "11-block.md", "12-block.txt", "A.MD", "b.txt", "c.md.txt":
        (tmp_path / name).write_text(text_of().replace("Größe", name), "utf-8")
    for name in "README.md", "._x.md", "~$x.md", "picture.png", "bad.md", "word.docx":
        (tmp_path / name).write_bytes(b"\0\5\26\7")
    (tmp_path / "folder.md").mkdir()
    assert [(name, lesson.name, lesson.title) for name, lesson in load_lessons(tmp_path).items()] == [
        ("10-block", "10-block", "10-block.md"),
        ("block", "block", "11-block.md"),
        ("12-block", "12-block", "12-block.txt"),
        ("a", "a", "A.MD"),
        ("b", "b", "b.txt"),
        ("c", "c", "c.md.txt"),
    ]
    reported = "bad.md", "folder.md", "word.docx", "10-block.md", "12-block.txt"
    assert all(name in message for name, message in zip(reported, caplog.messages, strict=True))


def test_every_built_in_lesson_loads(caplog):
    assert len(load_lessons(STATIC / "lessons")) == len(list((STATIC / "lessons").iterdir()))
    assert not caplog.messages


def read_text(folder, text):
    (folder / "mine.md").write_text(text, "utf-8")
    return read_lesson(folder / "mine.md")


def test_comments_stay_with_the_author(tmp_path):
    commented = text_of(choices=f"{CHOICES} <!-- right -->\n<!--\n- [x] An old one\n-->").replace(
        "Look.", "Look.<!-- soon -->"
    )
    assert read_text(tmp_path, commented) == read_text(tmp_path, text_of())


def test_titles_and_choices_are_markdown(tmp_path):
    lesson = read_text(tmp_path, text_of(choices="- [x] *n_A* falls <b>\n- [ ] No").replace("# Größe", "# **Größe**"))
    assert (lesson.title, lesson.choices[0]) == ("Größe", "n_A falls <b>")
    page = assets.render("lesson.html", lesson=lesson, stage="predict", choice=None)
    assert "<strong>Größe</strong>" in page and "<em>n<sub>A</sub></em> falls &lt;b&gt;" in page


def test_an_address_keeps_its_n_a(tmp_path):
    lesson = read_text(tmp_path, text_of().replace("Look.", "[n_A](https://example.org/n_A) <https://example.org/n_A>"))
    assert lesson.watch.count("example.org/n_A") == 3 and lesson.watch.count("<sub>") == 1


def test_hebrew_runs_from_the_right_and_its_numbers_keep_their_sign_in_front(tmp_path):
    lesson = read_text(tmp_path, text_of().replace("Look.", "כולם מחזיקים −1."))
    assert lesson.watch == '<p dir="auto">כולם מחזיקים <bdi dir="ltr">−1</bdi>.</p>\n'


def test_a_sweep_runs_in_sight(tmp_path):
    assert read_text(tmp_path, text_of(f"setup: {LINK}\nsweep: vary=L&values=20 40")).setup["tab"] == "experiments"


def test_a_huge_lesson_is_refused_by_its_size(tmp_path):
    with pytest.raises(ValueError, match="larger than 200 kB"):
        read_text(tmp_path, text_of() + "x" * 200_000)
