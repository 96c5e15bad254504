"""The C++ reference as Markdown: a page for each folder of headers, and a list of all names."""

import re
from itertools import groupby
from textwrap import indent

from cpp_names import ROOT, Entry
from cpp_source import opening_comment

INCLUDE = ROOT / "include"


def folder_of(entry: Entry) -> str:
    return entry.header.relative_to(INCLUDE / "bosekin").parts[0]


def label(name: str) -> str:
    """Labels ignore letter case, but `Moments` and `moments` are two names."""
    return "cpp-" + re.sub("[A-Z]", lambda capital: "-" + capital[0].lower(), name).replace("::", ".")


class Writer:
    def __init__(self, entries: list[Entry]) -> None:
        self.entries = entries
        self.names = {name for entry in entries for name in entry.names}
        self.labelled: set[str] = set()

    def link(self, name: str) -> str:
        return f"[`{name}`](#{label(name)})"

    def prose(self, comment: str) -> str:
        """A comment is plain text, but for `code`, lists and indented formulas."""

        def convert(found: re.Match[str]) -> str:
            word = found[0].strip("`")
            # Many functions are also ordinary words, and need backticks to be taken for a name.
            if word in self.names and (word != found[0] or re.fullmatch(r"([A-Z][a-z0-9]+){2,}", word)):
                return self.link(word)
            return found[0] if word != found[0] else re.sub(r"([\\*_<>\[\]|#&$])", r"\\\1", word)

        blocks = []
        for block in comment.split("\n\n"):
            formula = all(line.startswith("  ") for line in block.splitlines())
            blocks.append(f"```text\n{block}\n```" if formula else re.sub(r"`[^`]+`|\w+|.", convert, block))
        return "\n\n".join(blocks)

    def member(self, entry: Entry) -> str:
        codes = [" ".join(code.split()).replace("( ", "(") for code in entry.declarations]
        term = "<br>".join(f"`{code}`" for code in codes)
        return f"{term}\n: " + indent(self.prose(entry.comment), "  ").lstrip()

    def section(self, entry: Entry) -> list[str]:
        parts = []
        if fresh := [name for name in entry.names if name not in self.labelled]:
            self.labelled.update(fresh)
            parts.append("".join(f"({label(name)})=\n" for name in fresh) + f"### `{', '.join(fresh)}`")
        parts += ["```cpp\n" + ";\n".join(entry.declarations) + ";\n```", self.prose(entry.comment)]
        for described, group in groupby(entry.members, lambda member: bool(member.comment)):
            members = list(group)
            if described:
                parts += map(self.member, members)
            else:
                codes = [code for member in members for code in member.declarations]
                parts.append("```cpp\n" + ";\n".join(codes) + ";\n```")
        return parts

    def folder_page(self, folder: str) -> str:
        parts = [f"# {folder}", f"The public names in the headers of `bosekin/{folder}/`."]
        own = [entry for entry in self.entries if folder_of(entry) == folder]
        for header, group in groupby(own, lambda entry: entry.header):
            parts += [
                f"## {header.relative_to(INCLUDE / 'bosekin' / folder)}",
                f"`#include <{header.relative_to(INCLUDE)}>`",
                self.prose(opening_comment(header)),
            ]
            for entry in group:
                parts += self.section(entry)
        return "\n\n".join(parts) + "\n"

    def pages(self) -> dict[str, str]:
        folders = sorted({folder_of(entry) for entry in self.entries})
        rows = []
        for folder in folders:
            names = {name for entry in self.entries if folder_of(entry) == folder for name in entry.names}
            links = ", ".join(map(self.link, sorted(names, key=lambda name: (name.lower(), name))))
            rows.append(f"| [{folder}]({folder}.md) | {links} |")
        index = [
            "# C++ reference\n",
            "Every public name of the namespace `bosekin`, by the folder of its header.\n",
            "| folder | names |\n|---|---|",
            *rows,
            "\n```{toctree}\n:hidden:\n",
            *folders,
            "```\n",
        ]
        return {"index.md": "\n".join(index)} | {f"{name}.md": self.folder_page(name) for name in folders}
