"""What a node must have to run a workload, and which of the user's files to send there."""

import os
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePath

from racing._backends.environment import is_inside_ray
from racing._backends.mirror import Mirror, is_within, texts_in
from racing._backends.protocol import Workload
from racing._errors import SpecError
from racing._run_folder import STORE_NAME
from racing._targets.table import TableTarget

# These limit only what goes unasked. A spec may sit in a home folder.
MOST_BYTES = 500 * 10**6
MOST_FILES = 20_000
_SYSTEM = frozenset(
    {"/bin", "/dev", "/etc", "/lib", "/lib64", "/nix", "/opt", "/proc", "/sbin", "/sys", "/usr"}
)
_LEFT_OUT = {"__pycache__", "node_modules", STORE_NAME}
_MARKS_OF_LEFT_OUT = {STORE_NAME, "pyvenv.cfg", "conda-meta"}


@dataclass(frozen=True)
class Manifest:
    """`entries` are the files and folders to copy. A node is checked for the `required` paths."""

    mirror: Mirror
    entries: tuple[str, ...] = ()
    required: tuple[str, ...] = ()
    program: str | None = None


def manifest_of(workload: Workload) -> Manifest:
    target = workload.target
    here = _absolute(getattr(target, "cwd", None) or Path.cwd())
    if isinstance(target, TableTarget):
        return Manifest(Mirror("/"))
    words = getattr(getattr(target, "line", None), "words", [""])
    program = words[0] if words[0] and not {"/", "{"} & set(words[0]) else None
    named = list(dict.fromkeys(_named_paths(workload, here)))
    mirror = Mirror(here, tuple(_own_import_path()))
    manifest = Manifest(mirror, required=(here, *named), program=program)
    if workload.ship is False:
        return manifest

    folder = _absolute(workload.folder or here)
    instances = {each.value for each in workload.instances if each.is_file}
    own = [path for path in named if _is_own(path, folder) or path in instances]
    asked = [*own, *_listed(workload, folder)]
    unasked = [*_own_modules()] if callable(getattr(target, "source", None)) else []
    if workload.ship is True:
        scripts = [str(Path(path).parent) for path in own if path.endswith(".py")]
        unasked += [folder, here, *scripts]
    entries = dict.fromkeys([here, folder, *(each for top in asked for each in _walk(top))])
    entries |= dict.fromkeys(_within_limits(unasked, entries))
    shipped = frozenset([here, folder, *asked, *unasked])
    return replace(manifest, mirror=replace(mirror, shipped=shipped), entries=tuple(entries))


def _named_paths(workload: Workload, here: str) -> Iterator[str]:
    """The instances, and the files that the target's settings or an instance's words name."""
    texts = texts_in(workload.target)
    if file := getattr(getattr(workload.target, "source", None), "file", None):
        texts.append(str(file))
    for instance in workload.instances:
        texts += instance.args
        if instance.is_file or isinstance(instance.value, PurePath):
            if os.path.exists(path := _absolute(Path(here, instance.value))):  # noqa: PTH110
                yield path
        elif isinstance(instance.value, str):
            texts.append(instance.value)
    for text in dict.fromkeys(texts):
        for name in (text, text.partition("=")[2]):
            if os.path.isfile(Path(here, name)):  # noqa: PTH113
                yield _absolute(Path(here, name))


def _listed(workload: Workload, folder: str) -> Iterator[str]:
    for name in () if isinstance(workload.ship, bool) else workload.ship:
        path = _absolute(folder / Path(name).expanduser())
        if not os.path.exists(path):  # noqa: PTH110
            raise SpecError.at(("target", "ship"), f"there is no {name} in {folder}.")
        yield path


def _is_own(path: str, folder: str) -> bool:
    """What is installed here must be installed on the nodes too, since a copy would not run."""
    if is_within(path, frozenset({sys.prefix, sys.base_prefix}) - _SYSTEM - {"/usr/local"}):
        return False
    return is_within(path, frozenset({folder})) or not is_within(path, _SYSTEM)


def _libraries() -> frozenset[str]:
    installed = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    ours = [str(Path(__file__).parents[3] / name) for name in ("racing", "stats")]
    return frozenset(installed + ours)


def _own_modules() -> dict[str, str]:
    """Loaded modules that are not installed, each with the folder that it is imported from."""
    libraries, found = _libraries(), {}
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if name.startswith("__") or not isinstance(file, str) or is_within(file, libraries):
            continue
        path = Path(_absolute(file))
        path = path.parent if path.name == "__init__.py" else path
        if path.exists() and name.count(".") < len(path.parents):
            found[str(path)] = str(path.parents[name.count(".")])
    return found


def _own_import_path() -> list[str]:
    libraries = _libraries()
    folders = dict.fromkeys([*map(_absolute, sys.path), *_own_modules().values()])
    return [each for each in folders if not (is_within(each, libraries) or is_inside_ray(each))]


def _within_limits(tops: Iterable[str], known: dict[str, None]) -> set[str]:
    found: set[str] = set()
    size = 0
    for top in dict.fromkeys(tops):
        for path in _walk(top):
            if path not in known and path not in found:
                found.add(path)
                size += os.path.getsize(path)  # noqa: PTH202
            if size > MOST_BYTES or len(found) > MOST_FILES:
                raise SpecError.at(
                    ("target", "ship"),
                    f"{top} holds more than {MOST_BYTES // 10**6} MB or {MOST_FILES:,} files, too "
                    "much to copy to every node unasked. List the files and folders that the "
                    "target needs, as in `ship: [lib, data]`: its program and the instances always "
                    "go. If the nodes share this disk, set `ship: false`.",
                )
    return found


def _walk(top: str, above: frozenset[str] = frozenset()) -> Iterator[str]:
    """Links are followed. Hidden names, run folders and environments inside `top` stay behind."""
    if os.path.isfile(top):  # noqa: PTH113
        yield top
    elif os.path.isdir(top) and (real := os.path.realpath(top)) not in above:  # noqa: PTH112
        names = os.listdir(top) if os.access(top, os.R_OK) else []  # noqa: PTH208
        if above and _MARKS_OF_LEFT_OUT.intersection(names):
            return
        yield top
        for name in names:
            if not name.startswith(".") and name not in _LEFT_OUT:
                yield from _walk(os.path.join(top, name), above | {real})  # noqa: PTH118


def _absolute(path: str | os.PathLike) -> str:
    return os.path.abspath(path)  # noqa: PTH100
