"""The public C++ names: all that Doxygen finds in the namespace bosekin, outside bosekin::detail."""

import re
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from cpp_source import quote

ROOT = Path(__file__).resolve().parents[2]


@dataclass
class Entry:
    """A name with its comment. Overloads, and variables on one line, share the comment of the first."""

    names: list[str]
    header: Path
    line: int
    declarations: list[str]
    comment: str
    members: list["Entry"] = field(default_factory=list)


def entry_of(name: str, node: Element) -> Entry:
    place = node.findall("location")[0].attrib
    header, line = ROOT / place["file"], int(place["line"])
    code, comment = quote(header, line, node.get("kind") in ("concept", "enum", "typedef", "variable"))
    return Entry([name], header, line, [code], comment)


def merged(entries: list[Entry]) -> list[Entry]:
    result: list[Entry] = []
    for entry in sorted(entries, key=lambda each: (each.header, each.line)):
        last = result[-1] if result and result[-1].header == entry.header else None
        if last and last.line == entry.line:
            last.names += entry.names
        elif last and last.names == entry.names and not entry.comment:
            last.declarations += entry.declarations
        else:
            result.append(entry)
    return result


def public_members(compound: Element) -> Iterator[tuple[str, Element]]:
    for node in compound.iterfind("sectiondef/memberdef[@prot='public']"):
        if node.get("kind") != "friend" or node.findtext("argsstring"):
            yield node.findtext("name", ""), node


class Library:
    def __init__(self, folder: Path) -> None:
        settings = (ROOT / "docs/site/Doxyfile").read_text() + f'OUTPUT_DIRECTORY = "{folder}"\n'
        subprocess.run(["doxygen", "-"], input=settings, text=True, cwd=ROOT, check=True)
        self.compounds: dict[str, Element] = {}
        for path in sorted(folder.glob("xml/*bosekin*.xml")):
            for node in ElementTree.parse(path).iterfind("compounddef"):
                if node.get("kind") in ("class", "struct", "concept", "namespace"):
                    self.compounds[node.findtext("compoundname", "")] = node

    def entries(self) -> list[Entry]:
        """In the order of the headers."""
        found = []
        for full_name, node in self.compounds.items():
            if "detail" in full_name.split("::") or node.get("prot", "public") != "public":
                continue
            if node.get("kind") == "namespace":
                found += [self.free_member(f"{full_name}::{name}", one) for name, one in public_members(node)]
            else:
                found.append(entry_of(full_name, node))
                found[-1].members = self.members(node)
        for entry in found:
            entry.names = [name.removeprefix("bosekin::") for name in entry.names]
        return merged(found)

    def free_member(self, name: str, node: Element) -> Entry:
        """A function that is made public by `using detail::name` is shown as it is declared there."""
        entry = entry_of(name, node)
        if used := re.fullmatch(r"using detail::(\w+)", entry.declarations[0]):
            inner = public_members(self.compounds["bosekin::detail"])
            codes = [entry_of(name, one).declarations[0] for own, one in inner if own == used[1]]
            entry.declarations = codes or entry.declarations
        return entry

    def members(self, compound: Element) -> list[Entry]:
        """Its own, and those of its public bases in bosekin::detail, which have no entry of their own."""
        own = merged([entry_of(name, node) for name, node in public_members(compound)])
        for base in compound.iterfind("basecompoundref[@prot='public']"):
            name = "bosekin::" + (base.text or "").split("<")[0].removeprefix("bosekin::")
            if "detail" in name.split("::") and name in self.compounds:
                hidden = {name.split("::")[-1], *(each for entry in own for each in entry.names)}
                own += [one for one in self.members(self.compounds[name]) if one.names[0] not in hidden]
        return own


def undocumented(entries: list[Entry]) -> list[str]:
    """Constructors, destructors and assignments need no comment beside that of their class."""
    lacking = []
    for entry in entries:
        short = entry.names[0].split("::")[-1]
        members = [one for one in entry.members if one.names[0] not in (short, f"~{short}", "operator=")]
        lacking += [one for one in [entry, *members] if not one.comment]
    return sorted(
        {f"{one.header.relative_to(ROOT)}:{one.line}: {one.names[0]} has no /// comment" for one in lacking}
    )
