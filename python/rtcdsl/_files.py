"""Writes a file whole or not at all."""

import os
import shutil
import uuid
from pathlib import Path


def check_suffix(path: str | os.PathLike[str], suffix: str) -> None:
    """Refuses any other kind of file, which also protects the rule files and tables of the study."""
    if Path(path).suffix.lower() != suffix:
        raise ValueError(f"{os.fspath(path)!r} must end in {suffix}")


def save(path: str | os.PathLike[str], suffix: str, text: str) -> None:
    check_suffix(path, suffix)
    target = Path(path).resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {os.fspath(path)!r}: create its folder first")
    temporary = target.with_name(f".rtcdsl-{uuid.uuid4().hex}.part")
    try:
        with temporary.open("xb") as file:
            file.write(text.encode())
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
