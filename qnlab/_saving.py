"""Writing one file without overwriting anything of the user's."""

from collections.abc import Callable, Sequence
from pathlib import Path

from .errors import ModelError


def save(path: str | Path, kinds: Sequence[str], content: Callable[[str], bytes], overwrite: bool) -> Path:
    """Write `content(kind)`, where the kind is the ending of the file's name."""
    path = Path(path)
    if (kind := path.suffix[1:].lower()) not in kinds:
        raise ModelError(f'cannot save "{path.name}": the name must end in .{" or .".join(kinds)}.')
    made = content(kind)
    try:
        with path.open("wb" if overwrite else "xb") as file:
            file.write(made)
    except FileExistsError:
        raise ModelError(f'"{path}" exists already. Choose another name, or pass overwrite=True.') from None
    except OSError as error:
        raise ModelError(f'cannot write "{path}": {error.strerror}.') from None
    return path
