"""Checks that links lead to a file and a heading, and that each page can be reached."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from pages import line_at, markdown_pages, prose

LINK = re.compile(r'\]\(([^)\s]+)[^)]*\)|(?:src|href)="([^"]+)"')


def anchors(page: Path) -> set[str]:
    """As GitHub makes them: a heading that comes again gets a number."""
    seen: Counter[str] = Counter()
    found = set()
    for heading in re.findall(r"^#+ (.*)", prose(page), re.M):
        words = re.sub(r"\]\([^)]*\)", "", heading).lower()
        anchor = re.sub(r"[^\w -]", "", words).replace(" ", "-")
        found.add(f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor)
        seen[anchor] += 1
    return found


def link_faults(source: Path) -> Iterator[str]:
    linked = {source / "README.md"}
    for page in sorted({*markdown_pages(source), *source.glob("*/README.md")}):
        text = prose(page)
        if stray := re.search(r"^ *(```|~~~)", text, re.M):
            yield f"{page}:{line_at(text, stray.start())}: a block is never closed"
        for match in LINK.finditer(text):
            link = match[1] or match[2]
            if "://" in link:
                continue
            path, _, anchor = link.partition("#")
            target = (page.parent / path).resolve() if path else page
            place = f"{page}:{line_at(text, match.start())}"
            if not target.exists():
                yield f"{place}: no such file: {link}"
            elif anchor and target.suffix == ".md" and anchor not in anchors(target):
                yield f"{place}: no such heading: {link}"
            if target != page:
                linked.add(target)
    for page in markdown_pages(source):
        if page not in linked:
            yield f"{page}:1: no other page links to this one"
