"""The Python reference, and the Sphinx extension that notices a public name without a docstring."""

import importlib
import inspect
import logging
import pkgutil
import re
from pathlib import Path
from typing import Any

# Sphinx shows what is logged under its name, and counts it as its own warning.
LOG = logging.getLogger("sphinx.bosekin")
FOREIGN_BASES = "object, tuple, dict, BaseException, Mapping, Sequence"


def public_modules() -> list[str]:
    inner = pkgutil.iter_modules(importlib.import_module("bosekin").__path__)
    return ["bosekin", *(f"bosekin.{module.name}" for module in inner if not module.name.startswith("_"))]


def page() -> str:
    """A section for each name in the `__all__` of the package and of its public modules."""
    parts = ["# Python reference", "Every public name of the package `bosekin`: functions, then classes."]
    for module_name in public_modules():
        module = importlib.import_module(module_name)
        lines = [f".. automodule:: {module_name}"]
        for name in sorted(module.__all__, key=lambda each: (each != "solve", each[0].isupper(), each)):
            value = getattr(module, name)
            if inspect.isclass(value):
                lines += ["", f".. autoclass:: {name}", "   :members:", "   :undoc-members:"]
                lines.append(f"   :inherited-members: {FOREIGN_BASES}")
            elif not inspect.ismodule(value):
                lines += ["", f".. {'autofunction' if callable(value) else 'autodata'}:: {name}"]
        parts.append("\n".join(["```{eval-rst}", *lines, "```"]))
    return "\n\n".join(parts) + "\n"


def restore_modules() -> None:
    """The package gives its classes its own name as their module, but autodoc must find their source."""
    package = importlib.import_module("bosekin")
    for source in Path(package.__path__[0]).glob("*.py"):
        for name in set(re.findall(r"^class (\w+)", source.read_text(), re.M)) & set(package.__all__):
            getattr(package, name).__module__ = f"bosekin.{source.stem}"


def check(app: Any, kind: str, name: str, value: Any, options: Any, lines: list[str]) -> None:
    text = "".join(lines).strip()
    # Python invents these for a dataclass and for a named tuple.
    if not text or text.startswith(("Alias for field", name.split(".")[-1] + "(")):
        LOG.warning("%s has no docstring", name)


def setup(app: Any) -> dict[str, bool]:
    restore_modules()
    # Within a union, Sphinx would print an alias as TypeAliasForwardRef('Path').
    importlib.import_module("sphinx.util.inspect").TypeAliasForwardRef.__repr__ = lambda alias: alias.name
    app.connect("autodoc-process-docstring", check)
    return {"parallel_read_safe": True}
