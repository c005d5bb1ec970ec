"""The `qnlab` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from .errors import QnlabError
from .papers import PAPERS

__all__ = ["main"]

_METHODS = [
    "exact",
    "product-form",
    "chain",
    "marie",
    "simulation",
    "windows",
    "takahashi",
    "near-decomposable",
    "short-circuit",
    "equal-ratio",
    "marginal",
]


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

    for each in (lab, figures):
        each.add_argument("--projector", action="store_true", help="enlarge the text of every picture")

    export = commands.add_parser("export", help="write the notebooks as a site with live explorers")
    export.add_argument("--out", required=True, type=Path, metavar="DIR")
    export.add_argument("--still", action="store_true", help="only the saved pictures: quick, and runs no code")
    export.add_argument("--slides", action="store_true", help="one slide at a time, moved with the arrow keys")

    hub = commands.add_parser(
        "hub",
        help="serve the workbook to a class with JupyterHub",
        epilog="Other options, such as --port=8000, go to JupyterHub.",
        allow_abbrev=False,
    )
    hub.add_argument("folder", type=Path, metavar="DIR", help="where the passwords and the students' work are kept")
    hub.add_argument("--students", default="", metavar="NAMES", help='login names to add, as in "ada, bo"')

    for each in (export, hub):
        each.add_argument(
            "--solutions", action=argparse.BooleanOptionalAction, default=False, help="include the exercises' solutions"
        )
        each.add_argument(
            "--notebooks", type=Path, metavar="DIR", help="your own saved copies, in place of the originals"
        )

    solve = commands.add_parser("solve", help="solve a chain or a network in a file")
    solve.add_argument(
        "file", type=Path, metavar="FILE", help="CSV, TSV, text, .xlsx, .mtx, .tra, .drn, .toml, .json or .jmva"
    )
    solve.add_argument("--method", choices=_METHODS, metavar="METHOD", help=", ".join(_METHODS))
    solve.add_argument(
        "--partition",
        nargs="?",
        const="suggested",
        metavar="GROUPS",
        help='compare every method on "suggested" groups, on lists such as "a, b; c", or on an expression',
    )
    solve.add_argument("--mean", metavar="EXPRESSION", help="with --partition, compare this long-run mean too")
    solve.add_argument("--absorption", action="store_true", help="where a chain ends up, and how soon")
    solve.add_argument("--json", action="store_true", help="print JSON in place of tables")
    solve.add_argument("--csv", type=Path, metavar="FILE", help="save the tables too")
    reading = solve.add_argument_group("reading the file")
    reading.add_argument("--rates", action="store_true", help="a bare table holds rates")
    reading.add_argument("--counts", action="store_true", help="it holds observed moves; estimate the chain")
    reading.add_argument("--transposed", action="store_true", help="moves go from columns to rows")
    reading.add_argument("--sheet", help="which sheet of a workbook")
    reading.add_argument("--encoding", help="a legacy code page, such as cp1251")
    networks = solve.add_argument_group("networks")
    networks.add_argument("--subnetwork", metavar="STATIONS", help='the equivalent server of these, as in "cpu, disk"')
    networks.add_argument("--population", type=int, metavar="N", help="in place of the file's")
    networks.add_argument("--max-jobs", type=int, metavar="N", help="where an open network's chain is cut off")
    networks.add_argument("--width", type=int, metavar="N", help="the stations in each window of a line (default: 2)")
    networks.add_argument("--seed", type=int, help="of a simulation")
    networks.add_argument("--events", type=int, metavar="N", help="the length of a simulation")
    return parser


def _as_flag(option: str, value: object) -> str:
    flag = "--absorption" if option == "absorbing" else f"--{option}"
    return f'pass {flag} "{value}"' if isinstance(value, str) else f"{'pass' if value else 'leave out'} {flag}"


def main(arguments: Sequence[str] | None = None) -> int:
    parser, words = _parser(), list(sys.argv[1:] if arguments is None else arguments)
    for_jupyter: list[str] = []
    if words[:1] == ["lab"]:
        # Split by hand, or the 8890 of "--port 8890" would be taken for DIR.
        ours = ("--fresh", "--projector", "-h", "--help")
        first = next((i for i, word in enumerate(words) if word.startswith("-") and word not in ours), len(words))
        for_jupyter = [word for word in words[first:] if word not in ("--", *ours)]
        words = words[:first] + [word for word in words[first:] if word in ours]
    if words[:1] == ["hub"]:
        options, for_jupyter = parser.parse_known_args(words)
        if for_jupyter and words[1].startswith("-"):  # or the 8000 of "--port 8000" would be taken for DIR
            parser.error("hub needs DIR before its options")
    else:
        options = parser.parse_args(words)
    options.for_jupyter = for_jupyter
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console's code page may lack the letters of a name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        import_module(f"._commands.{options.command}", __package__).run(options)
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except MemoryError:
        print("qnlab: out of memory. Make the model smaller.", file=sys.stderr)
        return 1
    except (QnlabError, OSError) as error:
        print(f"qnlab: {error._spelled(_as_flag) if isinstance(error, QnlabError) else error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("qnlab: interrupted", file=sys.stderr)
        return 130
    return 0
