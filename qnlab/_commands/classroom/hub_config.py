"""JupyterHub's configuration for a class. `qnlab hub` loads it, with the class's folder as the current one."""

import os
import secrets
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from jupyterhub.auth import Authenticator
from jupyterhub.spawner import LocalProcessSpawner
from jupyterhub.utils import random_port

from qnlab._commands.classroom.roster import HANDOUT, HOMES, passwords

FOLDER = Path.cwd()
PASSWORDS = passwords(FOLDER)


class Roster(Authenticator):
    async def authenticate(self, handler: Any, data: dict[str, str]) -> str | None:
        name = data.get("username", "").strip().lower()
        right = name in PASSWORDS and secrets.compare_digest(
            PASSWORDS[name].encode(), data.get("password", "").encode()
        )
        return name if right else None

    async def refresh_user(self, user: Any, handler: Any = None) -> bool:
        return user.name in PASSWORDS  # a student who was struck off may still have a cookie


class OwnUser(LocalProcessSpawner):
    """Runs a student's server as the owner of their home."""

    def user_env(self, env: dict[str, str]) -> dict[str, str]:
        return env | {"USER": self.user.name, "HOME": str(FOLDER / HOMES / self.user.name), "SHELL": "/bin/bash"}

    def make_preexec_fn(self, name: str) -> Callable[[], None]:
        owner = (FOLDER / HOMES / name).stat().st_uid

        def become_the_student() -> None:
            os.setgroups([])
            os.setgid(owner)
            os.setuid(owner)
            os.chdir(FOLDER / HOMES / name)

        return become_the_student


c = get_config()  # type: ignore[name-defined]  # noqa: F821
c.JupyterHub.ip = "127.0.0.1"
c.JupyterHub.hub_port = random_port()
c.ConfigurableHTTPProxy.api_url = f"http://127.0.0.1:{random_port()}"
c.JupyterHub.authenticator_class = Roster
c.Authenticator.allowed_users = set(PASSWORDS)
c.Authenticator.allow_existing_users = False
c.JupyterHub.spawner_class = OwnUser
c.Spawner.cmd = [sys.executable, "-P", "-m", "qnlab._commands.classroom.student", str(FOLDER / HANDOUT)]
c.Spawner.environment = {"OPENBLAS_NUM_THREADS": "1"}
c.Spawner.http_timeout = 180  # a whole class logs in at once
if (FOLDER / "jupyterhub_config.py").exists():
    load_subconfig(str(FOLDER / "jupyterhub_config.py"))  # type: ignore[name-defined]  # noqa: F821
