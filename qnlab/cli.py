"""The `qnlab` command."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from .errors import QnlabError
from .papers import PAPERS

__all__ = ["main"]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="qnlab", description="Aggregation and decomposition in queueing networks.")
    commands = parser.add_subparsers(dest="command", required=True)

    lab = commands.add_parser(
        "lab",
        help="open the workbook in JupyterLab",
        epilog="Other options, such as --port=8890, go to JupyterLab.",
        allow_abbrev=False,
    )
    lab.add_argument("folder", nargs="?", type=Path, metavar="DIR", help="where your copies of the notebooks are kept")
    lab.add_argument("--fresh", action="store_true", help="put a fresh copy beside each notebook that has changed")

    figures = commands.add_parser("figures", help="write the papers' figures and tables")
    figures.add_argument("papers", nargs="*", metavar="PAPER", help=f"{', '.join(PAPERS)} (default: all)")
    figures.add_argument("--out", required=True, type=Path, metavar="DIR")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    parser, words = _parser(), list(sys.argv[1:] if arguments is None else arguments)
    for_jupyter: list[str] = []
    if words[:1] == ["lab"]:
        # Split by hand, or the 8890 of "--port 8890" would be taken for DIR.
        foreign = (
            i for i, word in enumerate(words) if word.startswith("-") and word not in ("--fresh", "-h", "--help")
        )
        first = next(foreign, len(words))
        for_jupyter = [word for word in words[first:] if word not in ("--", "--fresh")]
        words = words[:first] + ["--fresh"] * ("--fresh" in words[first:])
    options = parser.parse_args(words, argparse.Namespace(for_jupyter=for_jupyter))
    try:
        import_module(f"._commands.{options.command}", __package__).run(options)
    except (QnlabError, OSError) as error:
        print(f"qnlab: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("qnlab: interrupted", file=sys.stderr)
        return 130
    return 0
