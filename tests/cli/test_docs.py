"""The manual's examples run as printed in an empty folder, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest
import shapely
import typer

from cpp_gis.cli.app import app
from cpp_gis.streets.samples import sample_path
from tests.checker import Asked, assert_sound
from tests.fake_services import FakeServices

ROOT = Path(__file__).parents[2]
MANUAL = [
    path.relative_to(ROOT).as_posix()
    for pattern in ("README.md", "*/README.md", "docs/**/*.md")
    for path in sorted(ROOT.glob(pattern))
    if not path.parent.name.startswith(".")
]
# These have tests of their own, which run them and check what they claim.
TESTED_APART = {"docs/guides/city-layer.md", "docs/guides/courier.md", "docs/guides/osmnx.md"}
EXAMPLES = [
    page
    for page in MANUAL
    if page in ("README.md", "docs/recipes.md", "docs/keeping.md") or "guides/" in page
]
ADDRESSES = {"Siltavuorenranta 18": (60.17584, 24.95087)}
CENTRE = shapely.box(24.940, 60.167, 24.950, 60.172)


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def fenced(page, languages):
    """The language and the text of each block of code."""
    return re.findall(rf"^```({languages})\n(.*?)^```", read(page), re.MULTILINE | re.DOTALL)


def blocks(page, languages):
    return [text for _, text in fenced(page, languages)]


def commands(block):
    lines = [shlex.split(line, comments=True) for line in block.replace("\\\n", " ").splitlines()]
    return [words[1:] for words in lines if words[:1] == ["cpp-gis"]]


def check(arguments):
    """Show the checker what a command wrote."""
    given = typer.main.get_command(app).commands["plan"].make_context("plan", arguments[1:]).params
    options = {name: value for name, value in Asked.known(given).items() if value}
    options |= {name: ADDRESSES[given[name]] for name in ("start", "end") if given[name] in ADDRESSES}
    if given["place"]:
        options["area"] = CENTRE
    assert_sound(given["folder"] or "tour", Path(given["streets"] or sample_path()), near_m=100, **options)


@pytest.mark.parametrize("page", sorted(set(EXAMPLES) - TESTED_APART))
def test_the_examples_run(page, command, tmp_path, monkeypatch):
    names = {}
    with FakeServices.running(monkeypatch, tmp_path, sample_path()) as services:
        services.add_place("Kruununhaka, Helsinki", CENTRE)
        for language, block in fenced(page, "sh|python"):
            if language == "python":
                exec(compile(block, page, "exec"), names)
            for arguments in commands(block) if language == "sh" else ():
                is_plan = arguments[0] == "plan" and not {"--help", "-h"} & set(arguments)
                # A short search keeps the tests quick, and the checker reads the GeoJSON.
                extra = ["--time-limit", "0.5", *["--format", "geojson"] * ("--format" in arguments)]
                outcome = command(*arguments, *extra * is_plan)
                assert outcome.status == 0, outcome.err
                if is_plan:
                    check(arguments)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", MANUAL)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", read(page)):
        target = (ROOT / page).parent / file if file else ROOT / page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_reference_has_every_command_and_flag():
    reference = read("docs/reference.md")
    for name, command in typer.main.get_command(app).commands.items():
        assert f"`cpp-gis {name}" in reference
        flags = {flag for option in command.params for flag in option.opts if flag.startswith("-")}
        assert {flag for flag in flags if not re.search(rf"`{flag}[ `]", reference)} == set()
