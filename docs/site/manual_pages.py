"""The manual's pages, which are written to be read in the repository, with their links turned to the site."""

import os
import re
import shutil
from pathlib import Path

from cpp_names import ROOT

LANGUAGES = {".cpp": "cpp", ".hpp": "cpp", ".py": "python", ".cff": "yaml", ".toml": "toml"}
LINK = re.compile(r"(?<=\]\()(?!\w+:)([^)#\s]+)(?=[)#])")


def place_of(path: Path) -> Path:
    """Where a file of the repository lies in the site. Source files become pages of their own."""
    own = path.relative_to(ROOT)
    if own.parts[0] == "docs" and path.suffix in (".md", ".png", ".svg"):
        return own.relative_to("docs")
    if path.suffix == ".md":
        return own
    return Path("files", str(own).replace(".", "-") + (path.suffix if path.suffix == ".png" else ".md"))


class Manual:
    def __init__(self, site: Path) -> None:
        self.site = site
        self.pages = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
        self.broken: list[str] = []
        for page in self.pages:
            self.write(place_of(page), self.relinked(page))

    def write(self, place: Path, text: str) -> None:
        (self.site / place).parent.mkdir(parents=True, exist_ok=True)
        with open(self.site / place, "a") as file:
            file.write(text)

    def relinked(self, page: Path) -> str:
        def convert(link: re.Match[str]) -> str:
            target = (page.parent / link[0]).resolve()
            if not (target.is_file() and target.is_relative_to(ROOT)):
                self.broken.append(f"{page.relative_to(ROOT)}: {link[0]} is no file of the repository")
                return link[0]
            if target not in self.pages and not (self.site / place_of(target)).exists():
                self.add_file(target)
            return os.path.relpath(place_of(target), place_of(page).parent)

        # Every second piece is code.
        pieces = re.split(r"(```.*?```|`[^`\n]*`)", page.read_text(), flags=re.S)
        return "".join(piece if k % 2 else LINK.sub(convert, piece) for k, piece in enumerate(pieces))

    def add_file(self, path: Path) -> None:
        place = place_of(path)
        if place.suffix == ".md":
            code = f"````{LANGUAGES.get(path.suffix, 'text')}\n{path.read_text()}````"
            self.write(place, f"---\norphan: true\n---\n# `{path.relative_to(ROOT)}`\n\n{code}\n")
        else:
            (self.site / place).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, self.site / place)

    def add_menu(self, generated: list[str]) -> None:
        """The menu follows the tables of docs/index.md. Pages that those leave out come last."""
        left = [str(place_of(page)) for page in self.pages if page != ROOT / "docs/index.md"]
        menu = {}
        for section in (self.site / "index.md").read_text().split("\n## ")[1:]:
            rows = re.findall(r"^\| \[(.*?)\]\(([^)#]+)\)", section, re.M)
            menu[section.splitlines()[0]] = [f"{title} <{page}>" for title, page in rows if page in left]
            left = [page for page in left if page not in [listed for _, listed in rows]]
        menu["More"] = left
        menu["Reference"] = generated
        for caption, pages in menu.items():
            if pages:
                lines = ["", "```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```", ""]
                self.write(Path("index.md"), "\n".join(lines))
