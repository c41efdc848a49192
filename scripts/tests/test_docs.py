"""The manual, the help and the man pages against the product."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "bench"))
from harness import page as performance
from harness.results import Results

PROGRAMS = Path(os.environ.get("BLOOMGREP", ROOT / "target/debug/bloomgrep")).parent
PAGES = [*ROOT.glob("*.md"), *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
STEP = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
KIT_COMMANDS = ["index", "scan", "seq", "net", "rtl", "model"]


def each_of(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{PROGRAMS}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    monkeypatch.setenv("XDG_CACHE_HOME", str(PROGRAMS / "manual-cache"))
    return tmp_path


def shell(command):
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.run(["bash", "-c", command], **pipes, encoding="utf-8", check=False)


def fits(shown, printed):
    shown, printed = (re.sub(r" in [\d.]+ s\b", "", text) for text in (shown, printed))
    parts = re.split(r"^\.\.\.\n", shown, flags=re.MULTILINE)
    return re.fullmatch(r"(?:.*\n)*".join(map(re.escape, parts)), printed) is not None


def test_output_must_fit_whole():
    assert fits("a in 0.01 s\n...\nd\n", "a in 2.50 s\nb\nc\nd\n")
    assert not fits("a\n...\nd\n", "a\nd\ne\n")
    assert not fits("", "a note\n")


@each_of(PAGES)
def test_examples_give_what_the_page_shows(page, folder):
    (folder / "examples").symlink_to(ROOT / "examples")
    text, names = page.read_text("utf-8"), {}
    for block in BLOCK.finditer(text):
        kind, code = block.groups()
        assert kind in {"console", "python", "pycon", "sh", "rust", "text"}
        if kind == "console":
            assert code.startswith("$ ")
            for command, shown in STEP.findall(code):
                printed = shell(re.sub(r"^cargo run .*? -- ", "bloomgrep ", command)).stdout
                assert fits(shown, printed), f"{command}\n{printed}"
        elif kind == "pycon":
            examples = doctest.DocTestParser().get_doctest(code, names, page.name, str(page), 0)
            failed, attempted = doctest.DocTestRunner().run(examples, clear_globs=False)
            assert attempted > 0 == failed
            names = examples.globs
        elif kind == "python" and "pyspark" not in code:
            # test_spark.py runs the other, in the session that it has anyway.
            exec(code, names)  # noqa: S102
        elif kind == "sh":
            assert re.search(r"<!-- not run: .+ -->\n\Z", text[: block.start()]), code
        elif kind == "rust":
            included = "".join(lib.read_text() for lib in ROOT.glob("crates/*/src/lib.rs"))
            assert f'/{page.relative_to(ROOT)}")]' in included, "no doctest includes this page"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_of([*PAGES, ROOT / "bench/README.md"])
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text("utf-8")))
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_contents_list_every_page():
    contents = (ROOT / "docs/README.md").read_text("utf-8")
    pages = {str(page.relative_to(ROOT / "docs")) for page in (ROOT / "docs").rglob("*.md")}
    assert set(re.findall(r"^\| \[.*?\]\((.*?)\)", contents, re.MULTILINE)) == pages - {"README.md"}


@each_of(performance.PAGES)
def test_figures_are_those_of_the_saved_run(page):
    assert page.read_text("utf-8") == performance.refreshed(page, Results.load(performance.RESULTS))


@pytest.mark.parametrize("command", ["bloomgrep", *(f"bloomkit {own}" for own in KIT_COMMANDS)])
def test_the_examples_of_the_help_work(command):
    assert shell(f"cp -r '{ROOT}/examples/.' .").returncode == 0
    examples = re.findall(r"^  # .*\n  (.*)", shell(f"{command} --help").stdout, re.MULTILINE)
    assert examples
    for example in examples:
        done = shell(example)
        assert done.returncode == 0, f"{example}\n{done.stdout}"


def commands_under(command):
    yield command
    listed = shell(f"{command} --help").stdout.partition("Commands:\n")[2].partition("\n\n")[0]
    for name in set(re.findall(r"^  ([\w-]+)", listed, re.MULTILINE)) - {"help"}:
        yield from commands_under(f"{command} {name}")


def test_man_pages_and_completions_have_every_option(folder):
    assert shell("bloomkit manual .").returncode == 0
    for kind, name in [("man", "{}.1"), ("bash", "{}.bash"), ("zsh", "_{}"), ("fish", "{}.fish")]:
        assert shell(f"bloomgrep --generate {kind} > {name.format('bloomgrep')}").returncode == 0
    commands = ["bloomgrep", *commands_under("bloomkit")]
    assert {f"bloomkit {own}" for own in KIT_COMMANDS} < set(commands)
    for command in commands:
        program, shown = command.split()[0], shell(f"{command} --help").stdout
        options = re.findall(r"^ {2,6}(?:-\w, )?--([\w-]+)", shown, re.MULTILINE)
        assert options
        completions = [f"{program}.bash", f"_{program}", f"{program}.fish"]
        for name in [f"{command.replace(' ', '-')}.1", *completions]:
            text = (folder / name).read_text("utf-8").replace("\\-", "-")
            assert not set(options) - set(re.findall(r"(?:--|-l (?!-))([\w-]+)", text)), name
