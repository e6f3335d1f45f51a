"""From a submitted spec, or the file of a run from the command line, to a `Setup`.

Nothing here imports or runs the target.
"""

import json
import re
import shlex
from collections.abc import Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from racing._api.spec_files import FileSetup, open_spec, open_spec_file, was_begun_by_1_0
from racing._errors import InputError
from racing._formats.spec_file import read_spec_text
from racing._formats.text import decode, read_text
from racing._formats.yaml_file import MAX_BYTES
from racing._run_folder import SPEC_NAME
from racing._store.glance import glance_at

_PAIR_OR_OTHER_ESCAPE = re.compile(r"(\\ud[89ab]..\\ud[c-f]..)|\\.", re.IGNORECASE)


def spec_text(body: bytes, *, is_json: bool) -> str:
    """The body as YAML, with every key on the line where it stood."""
    text = decode(body, SPEC_NAME)
    if not is_json:
        return text
    try:
        json.loads(text, parse_int=str)
    except (json.JSONDecodeError, RecursionError) as error:
        line, problem = getattr(error, "lineno", 1), getattr(error, "msg", "It is nested too deep")
        raise InputError(
            f"{SPEC_NAME}:{line}: this is not valid JSON: {problem}. Send YAML as application/yaml."
        ) from None
    # JSON is YAML, but for tabs and for characters that it writes as two escapes.
    return _PAIR_OR_OTHER_ESCAPE.sub(
        lambda match: json.loads(f'"{match[1]}"') if match[1] else match[0], text.replace("\t", " ")
    )


def open_spec_text(
    text: str, root: Path, overrides: Mapping[str, Any], out: Path | None = None
) -> AbstractContextManager[FileSetup]:
    """The setup of a file with this text in the root."""
    file = read_spec_text(text, SPEC_NAME, root, was_begun_by_1_0(out))
    return open_spec(file, Path(SPEC_NAME), overrides)


def open_spec_of(folder: Path, root: Path, budget: Any) -> AbstractContextManager[FileSetup]:
    """The setup that starts or resumes the run in a folder. `budget` may replace its spec's."""
    overrides = {"budget": budget}
    if (folder / SPEC_NAME).exists():
        text = read_text(folder / SPEC_NAME, max_bytes=MAX_BYTES)
        return open_spec_text(text, root, overrides, folder)
    glance = glance_at(folder)
    if glance is None or glance.header.source is None:
        raise InputError(
            f"{folder.name} has no spec file. To resume it, repeat the call that started it."
        )
    header = glance.header
    overrides |= {
        "seed": header.spec.seed,
        "width": header.spec.width,
        "search": header.spec.search,
        "ablation": header.spec.ablation or None,
    }
    path = _find(glance.header.source, folder, root)
    return open_spec_file(path, overrides, header.irace_flags, out=folder)


def _find(source: str, folder: Path, root: Path) -> Path:
    """The store has the path as it was typed, in a working folder that it does not know."""
    for start in (root, *folder.parents[:2]):
        if (start / source).is_file():
            return start / source
    raise InputError(
        f"{folder.name} was started from {source}, which is not in {root}. Resume it where it was "
        f"started: {shlex.join(['racing', 'run', source, '--out', str(folder)])}"
    )
