"""Where a scenario's paths lead.

As in irace, a path in the file starts at the file's folder, and one in a flag starts at the working
folder. So does a default, or a path of irace 1.x, but those are looked for in both places.
"""

import os
from pathlib import Path

from racing._formats.irace.settings import Settings


def find(settings: Settings, name: str, default: str = "") -> Path | None:
    """The absolute path that an option names, whether or not anything is there."""
    if name in settings.given:
        text, folders = settings.text(name), [settings.given[name].folder]
        if settings.old_names:
            folders.append(Path.cwd())
    else:
        text, folders = default, [Path.cwd(), settings.folder]
    if not text:
        return None
    if "\0" in text or len(text) > 4096:
        raise settings.origin(name).error(f"{text!r:.60} is not a path.")
    settings.refuse_escapes(name, text, is_path=True)
    text = os.path.expanduser(text.replace("\\", "/"))  # noqa: PTH111
    paths = [Path(os.path.normpath(folder / text)) for folder in folders]
    fallback = paths[0] if name in settings.given else paths[-1]
    return next(filter(os.path.exists, paths), fallback)


def written(settings: Settings, name: str, path: Path, start: Path) -> str:
    """The path as a spec has it: from `start`, so that a project can move, unless typed in full."""
    is_inside = path.is_relative_to(settings.folder)
    if settings.text(name).startswith(("/", "~")) and not is_inside:
        return str(path)
    return os.path.relpath(path, os.path.realpath(start))


def shown(path: Path) -> Path:
    """The path as a message has it."""
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
