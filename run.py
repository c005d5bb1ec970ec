"""Set up the workbook in .venv and open it.

python3 run.py            open JupyterLab on the first notebook
python3 run.py test       run all tests, the notebooks among them; further arguments go to pytest
python3 run.py refresh    run the notebooks and save their outputs
python3 run.py ...        anything else goes to the qnlab command

This file uses only the standard library, and syntax that an old Python can read far enough to say that it is too old.
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
INSTALLED = VENV / "qnlab-installed"
UNFINISHED = VENV / "qnlab-installing"


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def ask(*words: str) -> bytes:
    """What the environment's Python prints, or nothing if it fails."""
    try:
        return subprocess.check_output([str(PYTHON), *words], stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return b""


def has_pip() -> bool:
    return bool(ask("-m", "pip", "--version"))


def stamp(for_tests: bool) -> str:
    """A moved folder breaks an environment, and so does an upgrade of the Python that it links to."""
    python = ask("-c", "import sys; print(sys.version_info[:2], sys.base_prefix)")
    made_from = (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT) + python
    return hashlib.sha256(made_from).hexdigest() + " test" * for_tests


def install(for_tests: bool) -> None:
    if INSTALLED.exists() and INSTALLED.read_text().startswith(stamp(for_tests)):
        return
    if not has_pip():
        say("Making a Python environment in .venv ...")
        python = os.path.realpath(sys.executable)  # which may itself be one of these links
        for link in VENV.glob("bin/python*"):
            link.unlink()  # venv would keep it, though it leads to another Python or to none
        if subprocess.call([python, "-m", "venv", str(VENV)]) or not has_pip():
            sys.exit(
                "Could not make .venv. On Debian or Ubuntu, install python3-venv; otherwise delete .venv and try again."
            )
    say("Installing the workbook. This takes a minute or two, once ...")
    # An install that was killed can leave half a package, which pip would take for a whole one.
    repair = ["--force-reinstall"] if UNFINISHED.exists() else []
    INSTALLED.unlink(missing_ok=True)
    UNFINISHED.touch()
    command = [
        str(PYTHON),
        "-m",
        "pip",
        "install",
        "--disable-pip-version-check",
        *repair,
        "-e",
        "." + "[test]" * for_tests,
    ]
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's reason is above. Mend that, and run the same command again.")
    INSTALLED.write_text(stamp(for_tests))
    UNFINISHED.unlink()


def main(arguments: "list[str]") -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"qnlab needs Python 3.11 or later, but this is {sys.version.split()[0]}. Get one from python.org.")
    if arguments[:1] in (["-h"], ["--help"]):
        print((__doc__ or "").rsplit("\n\n", 1)[0])
        return
    name, *rest = arguments if arguments and not arguments[0].startswith("-") else ["lab", *arguments]
    try:
        install(for_tests=name in ("test", "refresh"))
    except KeyboardInterrupt:
        sys.exit("Stopped. Run the same command again to finish the installation.")
    if name == "test":
        os.chdir(ROOT)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already use every core
        command = [
            "-m",
            "pytest",
            "-n",
            "auto",
            "--maxprocesses",
            "4",
            "--dist",
            "loadscope",
            "--no-loadscope-reorder",
            *rest,
        ]
    elif name == "refresh":
        command = [str(ROOT / "tools" / "refresh_notebooks.py"), *rest]
    else:
        command = ["-m", "qnlab", name, *rest]
    os.environ["PATH"] = str(PYTHON.parent) + os.pathsep + os.environ.get("PATH", "")
    if os.name == "nt":
        signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for the child
        sys.exit(subprocess.call([str(PYTHON), *command]))
    os.execv(PYTHON, [str(PYTHON), *command])


if __name__ == "__main__":
    main(sys.argv[1:])
