"""The manual against the product: its links lead somewhere, and its commands use flags that exist."""

import re
import shlex
from pathlib import Path

import pytest
from typer.main import get_command

from seedvision.cli.main import build_app

ROOT = Path(__file__).parents[1]
PAGES = sorted(path for pattern in ("*.md", "[a-z]*/*.md") for path in ROOT.glob(pattern))
FENCE = re.compile(r"^```.*?^```", re.DOTALL | re.MULTILINE)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    file, _, anchor = link.partition("#")
    target = page.parent / file if file else page
    return target.exists() and (not anchor or anchor in anchors(target))


def unknown_words(line):
    command, words = get_command(build_app()), shlex.split(line, comments=True)[1:]
    while hasattr(command, "commands") and words and not words[0].startswith("-"):
        if words[0] not in command.commands:
            return words[:1]
        command = command.commands[words.pop(0)]
    known = {"--help", *(flag for parameter in command.params for flag in parameter.opts)}
    return [word for word in words if word.startswith("--") and word not in known]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_and_commands(page):
    text = page.read_text("utf-8")
    links = re.findall(r"\]\((?!https?:)([^)]+)\)", FENCE.sub("", text))
    assert [link for link in links if not leads_somewhere(page, link)] == []
    lines = re.findall(r"^seedvision .*", "".join(FENCE.findall(text)).replace("\\\n", " "), re.MULTILINE)
    assert [word for line in lines for word in unknown_words(line)] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in (ROOT / "docs").glob("*.md") if f"(docs/{page.name})" not in readme] == []
