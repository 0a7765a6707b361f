"""Every link in the manual leads somewhere, and the README leads to every page."""
import re

from support.programs import SOURCE

README = SOURCE / "README.md"
PAGES = sorted(SOURCE.glob("docs/*.md"))


def without_blocks(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", without_blocks(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """The target and the anchor of each link within the project."""
    prose = re.sub(r"`[^`\n]*`", "code", without_blocks(page))
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose):
        path, _, anchor = link.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def test_every_link_in_the_manual_leads_somewhere():
    assert not [f"{page.name}: {target.name}#{anchor}"
                for page in [README, *PAGES] for target, anchor in links(page)
                if not target.exists() or (anchor and anchor not in anchors(target))]


def test_the_readme_links_every_page():
    assert PAGES and not set(PAGES) - {target for target, _ in links(README)}
