"""Install a wheel or a git URL into a clean environment outside the checkout, and try every command there.

python tools/check_install.py dist/qnlab-0.1.0-py3-none-any.whl [further pip requirements]
"""

import json
import os
import secrets
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path


def open_lab(qnlab: Path, folder: Path) -> list[str]:
    """The notebooks that JupyterLab serves."""
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    token, direct = secrets.token_hex(), urllib.request.build_opener(urllib.request.ProxyHandler({}))
    command = [
        str(qnlab),
        "lab",
        "my book",
        "--no-browser",
        f"--port={port}",
        "--log-level=ERROR",
        "--LabApp.extension_manager=readonly",
    ]
    server = subprocess.Popen(command, cwd=folder, env=os.environ | {"JUPYTER_TOKEN": token})
    try:
        for _ in range(120):
            try:
                with direct.open(f"http://127.0.0.1:{port}/api/contents?token={token}", timeout=10) as reply:
                    return sorted(item["name"] for item in json.load(reply)["content"])
            except OSError:
                time.sleep(0.5)
        raise SystemExit("JupyterLab did not start.")
    finally:
        server.terminate()
        server.wait(30)


def check(requirements: list[str], folder: Path) -> None:
    scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([sys.executable, "-m", "venv", folder / "env"], check=True)
    subprocess.run(
        [scripts / "python", "-m", "pip", "install", "-q", "--disable-pip-version-check", *requirements], check=True
    )

    def run(*words: str | Path) -> str:
        done = subprocess.run(words, cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    qnlab = scripts / "qnlab"
    example = run(scripts / "python", "-c", "import qnlab; print(qnlab.examples()['weather.csv'])")
    assert Path(example).resolve().is_relative_to(folder)
    assert round(json.loads(run(qnlab, "solve", example, "--json"))["stationary"][1], 12) == 0.2
    run(qnlab, "figures", "tsitsiashvili_osipova", "--out", "figures")
    assert (folder / "figures/tsitsiashvili_osipova/corner.pdf").exists()
    run(qnlab, "export", "--still", "--out", "handouts")
    served = open_lab(qnlab, folder)
    assert len(served) == 7 and all((folder / "handouts" / name).with_suffix(".html").exists() for name in served)
    print("lab, figures, solve and export work from", requirements[0])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        check(sys.argv[1:], Path(temporary).resolve())
