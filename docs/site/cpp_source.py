"""Quotes a declaration and its comment from a header, given the line on which its name stands."""

import re
from functools import cache
from itertools import takewhile
from pathlib import Path
from textwrap import dedent


@cache
def lines_of(header: Path) -> list[str]:
    return header.read_text().splitlines()


def code_of(line: str) -> str:
    return line.split("//")[0].rstrip()


def is_comment(line: str) -> bool:
    return re.match(r"\s*///(?!<)", line) is not None


def comment_text(lines: list[str]) -> str:
    return "\n".join(re.sub(r".*?///<? ?", "", line, count=1) for line in lines)


def opening_comment(header: Path) -> str:
    return comment_text(list(takewhile(is_comment, lines_of(header))))


def declaration_length(code: str, with_body: bool) -> int:
    """Up to the semicolon; or, without the body, up to its brace or a constructor's initialisers."""
    depth = 0
    for found in re.finditer(r'"(?:\\.|[^"\\])*"|\'\\?.\'|\)\s+:\s|[(){}\[\];]', code):
        token = found[0]
        if depth == 0 and (token == ";" or (token == "{" and not with_body)):
            return found.start()
        depth += (token[0] in "({[") - (token[0] in ")}]")
        if depth == 0 and token[0] == ")" and len(token) > 1 and not with_body:
            return found.start() + 1
    return len(code)


def quote(header: Path, line: int, with_body: bool) -> tuple[str, str]:
    """The declaration, and the `///` lines above it or the `///<` after it."""
    lines = lines_of(header)
    first = line - 1
    while re.fullmatch(r"[^#].*[^;{}:]", code_of(lines[first - 1])):
        first -= 1
    code = "\n".join(map(code_of, lines[first:]))
    code = code[: declaration_length(code, with_body)].rstrip()
    last = first + code.count("\n")
    above = list(takewhile(is_comment, reversed(lines[:first])))[::-1]
    after = [lines[last]] if "///<" in lines[last] else []
    after += takewhile(lambda text: text.lstrip().startswith("///<"), lines[last + 1 :])
    code = re.sub(r"(\[\[\w+\]\]|\binline\b) ?", "", dedent(code))
    return code, comment_text(above + after)
