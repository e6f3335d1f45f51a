"""Why a command did not start."""

import errno
import os
import shlex
import shutil
from pathlib import Path


def why_it_cannot_start(program: str, cwd: Path, error: Exception) -> str:
    """The real cause, which the system's own message often hides."""
    path = cwd / program if os.sep in program else Path(shutil.which(program) or cwd / program)
    name = shlex.quote(program)
    code = getattr(error, "errno", None)
    if code not in (errno.ENOENT, errno.EACCES, errno.ENOEXEC):
        return f"The command could not be started in {cwd}: {error}."
    if os.sep not in program and not shutil.which(program):
        hint = f" For the file in that folder, write ./{program}." if path.is_file() else ""
        return f"There is no program {name} on the PATH. The command runs in {cwd}.{hint}"
    if not path.is_file():
        return f"There is no file {name} in {cwd}, where the command runs."
    if not os.access(path, os.X_OK):
        return f"{name} in {cwd} may not be executed. Run: chmod +x {shlex.quote(str(path))}"
    if cause := broken_by_line_ends(path):
        return cause
    if (first_line := _first_line(path)).startswith(b"#!"):
        interpreter = first_line[2:].decode(errors="replace").strip()
        return f"{name} in {cwd} asks for the interpreter {interpreter}, which is not there."
    return f"{name} in {cwd} is not a program for this machine. A script needs a #! line first."


def broken_by_line_ends(script: Path) -> str | None:
    first_line = _first_line(script)
    if not (first_line.startswith(b"#!") and first_line.endswith(b"\r\n")):
        return None
    return (
        f"{script.name} in {script.parent} has Windows (CRLF) line ends, which break its #! line. "
        f"Run: sed -i 's/\\r$//' {shlex.quote(str(script))}"
    )


def _first_line(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.readline(300)
    except OSError:
        return b""
