"""The bosekin command. Its words are parsed here, and the engine does all else as the C++ command does."""

import argparse
import signal
import sys
from typing import Any, NoReturn

from ._engine import core
from ._options import options


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"bosekin: error: {message}; --help lists the options\n")


def _read(words: list[str]) -> dict[str, str]:
    parser = _Parser(
        prog="bosekin",
        usage="bosekin [OPTIONS]",
        description=core.about,
        epilog=core.exit_codes,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"bosekin {core.version}")
    for name, value, text in options().values():
        flag: dict[str, Any] = {} if value else {"nargs": "?", "const": "true"}
        text = text.replace("%", "%%")
        parser.add_argument(
            f"--{name}", dest=name, action="append", metavar=value or "BOOL", help=text, **flag
        )
    joined: list[str] = []
    for word in words:
        # argparse would take a value such as -1e-3 for an option.
        is_value = word[:1] == "-" and word[:2] != "--" and word != "-h"
        if is_value and joined and joined[-1].startswith("--") and "=" not in joined[-1]:
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    given = {name: values for name, values in vars(parser.parse_args(joined)).items() if values}
    for name, values in given.items():
        if len(values) > 1:
            parser.error(f"--{name} has {len(values)} values, but it must have 1")
        if any("\ud800" <= letter <= "\udfff" for letter in values[0]):
            parser.error(f"--{name} is not valid UTF-8, but it must be")
    return {name: values[0] for name, values in given.items()}


def main() -> int:
    """Returns the exit code."""
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return core.command(_read(sys.argv[1:]))


if __name__ == "__main__":
    sys.exit(main())
