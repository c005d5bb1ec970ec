"""Who is in a class. Each student has a password, and a home that belongs to a Unix user id of their own.

The ids have no accounts, so a class changes nothing on the machine outside its folder.
"""

import csv
import os
import re
import secrets
from collections.abc import Iterable
from pathlib import Path

from ...errors import ModelError

ROSTER, HOMES, HANDOUT = "students.csv", "homes", ".handout"
_SHORTEST_PASSWORD = 8


def _checked(name: str) -> str:
    if not re.fullmatch(r"\w[\w.@-]{0,63}", name, re.ASCII):
        raise ModelError(f'"{name}" cannot be a login name. Use the letters a to z, digits, and . _ - @')
    return name.lower()  # as JupyterHub does


def passwords(folder: Path) -> dict[str, str]:
    found: dict[str, str] = {}
    text = (folder / ROSTER).read_text(encoding="utf-8-sig", errors="replace") if (folder / ROSTER).exists() else ""
    for line, row in enumerate(csv.reader(text.splitlines()), 1):
        name, password, *_ = [cell.strip() for cell in [*row, "", ""]]
        if (name, password) in (("", ""), ("name", "password")):
            continue
        if _checked(name) in found:
            raise ModelError(f'line {line} of {ROSTER} names "{name}" again.')
        if len(password) < _SHORTEST_PASSWORD:
            raise ModelError(
                f'line {line} of {ROSTER} needs a password of {_SHORTEST_PASSWORD} characters or more for "{name}".'
            )
        found[name.lower()] = password
    return found


def enrol(folder: Path, names: Iterable[str]) -> list[str]:
    """Give a password to those who have none, and return them."""
    known = passwords(folder)
    new = [name for name in dict.fromkeys(map(_checked, names)) if name not in known]
    if not known and not new:
        raise ModelError('the class has no students. Name them, as in --students "ada, bo".')
    folder.mkdir(parents=True, exist_ok=True)
    (roster := folder / ROSTER).touch(0o600)
    roster.chmod(0o600)
    before = roster.read_bytes()
    with roster.open("a", encoding="utf-8") as file:
        file.write("\n" * (not before.endswith(b"\n")) if before else "name,password\n")
        file.writelines(f"{name},{'-'.join(secrets.token_hex(2) for _ in range(4))}\n" for name in new)
    return new


def make_homes(folder: Path) -> list[Path]:
    import pwd  # Windows has none

    # Ids are drawn at random, far above the accounts' own, so that two classes on one machine share none.
    mapped = sum(int(line.split()[2]) for line in Path("/proc/self/uid_map").read_text().splitlines())
    free = range(1_900_000_000, 2_100_000_000) if mapped > 2**31 else range(30_000, 60_000)  # a container may have few
    (folder / HOMES).mkdir(exist_ok=True)
    (folder / HOMES).chmod(0o711)
    taken = [account.pw_uid for account in pwd.getpwall()] + [home.stat().st_uid for home in (folder / HOMES).iterdir()]
    homes = [folder / HOMES / name for name in passwords(folder)]
    for home in homes:
        if not home.exists():
            while (owner := secrets.choice(free)) in taken:
                pass
            taken.append(owner)
            home.mkdir(0o700)
            os.chown(home, owner, owner)
        if taken.count(home.stat().st_uid) > 1:
            raise ModelError(
                f'"{home}" has no owner of its own, as after a plain copy. '
                f"Give it one: chown -R {(owner := secrets.choice(free))}:{owner} '{home}'"
            )
        home.chmod(0o700)
    return homes
