"""Damage irace's and PCS files at random: python -m benchmarks.fuzz_formats [CPU_SECONDS_EACH]

Each must be read, and then convert to the same spec, or be refused with the name of a file.
"""

import re
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from itertools import count
from pathlib import Path
from random import Random

from racing._api.spec_files import setup_from_document
from racing._errors import InputError
from racing._formats.spec_file import read_spec_file
from racing._formats.yaml_file import parse_yaml
from racing._yaml_text import write_yaml

SAMPLES = {
    "scenario.txt": """
.base <- paste0("in", "")
parameterFile = "./parameters.txt"; forbiddenFile <- 'forbidden.txt'
configurationsFile = file.path(".", sprintf("%s.txt", "start"))
trainInstancesDir = sub("x", "y", .base)  # a comment
trainInstancesFile = "list.txt"
testInstances = c("f 1", rep(seq(1, 5, by = 2), 2))
if (2 > 1 && !FALSE) { maxExperiments = round(2^7 / 3) * 10L } else maxTime = 1e3
targetRunnerLauncher = "sh"
targetCmdline = "{targetRunner} -s {seed} {instance} {bound} {targetRunnerArgs}"
execDir = "."
capping = 1; boundMax = 10; boundPar = 10; digits = 3; confidence = 0.9; testType = "t-test"
.f = function(a, b = 1) { for (i in 1:3) a[[i]]$b <- b; a }
""",
    "parameters.txt": """
kind "--kind " c (a, "b c", '')  # a comment
size "-s=" o (1, 2.0, 10) | kind %in% c("a", "") & !is.na(n)
n "" i,log (1, 100)
x "--x " r (-1, 1e2) | as.numeric(size) > 1 || n %% 2 == 0
m "-m" i ("min(n, 3)", n * 2 + 1)
[forbidden]
size < kind & x^2 > 9000
[global]
digits = 2
""",
    "forbidden.txt": """
n > 90 & (kind == "a" |  # a comment
  !(size %in% 1:2))
xor(any(m == c(1, 2)), grepl("^b", kind)) & round(x / 2, 1) == -0.5
""",
    "start.txt": """
kind size n x m
"b c" NA 3 <NA> 4  # a comment
a 2.0 10 0.25 5
""",
    "list.txt": """
one.tsp --opt 7  # a comment
"two words" sub\\three
""",
    "space.pcs": """
kind categorical {a, b-c, 3} [a]  # a comment
@1:n [1, 100] [10]il
x real [0.001, 1] [0.5] log
o ordinal {low, mid, high} [mid]
r {0.10, 1e3}[0.10]
Conditionals:
x | kind in {a, 3} && @1:n > 3 || o < high
r | kind != b-c
{kind=b-c, @1:n=5}
{ (x * @1:n > sqrt(2500)) && o == high }
""",
}
_PCS_SPEC = "target: {command: 'x {parameters}'}\ninstances: [1]\nparameters: space.pcs\nbudget: 99"
_WORDS = """NA NULL Inf -Inf TRUE T 0 -1 0.5 1e308 1e-320 1e999 0x1F 9007199254740993 1:1e5 c() c(
%in% <- if else function log max is.na as.numeric {value} {seed} in and i,log r o true"""
_PIECES = [
    *"()[]{}\"'`\\,;|&!=<>-+*/^%:#$@~.\n\t \0\xa0é²٣\u2028",
    *_WORDS.split(),
    *('""', "9" * 400, "(" * 200, "-" * 200, "a" * 5000, " " * 5000),
]


def damaged(text: str, seed: int) -> str:
    rng = Random(seed)
    tokens = re.findall(r"[\w.]+|\"[^\"\n]*\"|\s+|.", text)
    for _ in range(rng.choice((1, 1, 1, 2, 3, 6))):
        start, other = rng.randrange(len(tokens) + 1), rng.randrange(len(tokens) + 1)
        copied = tokens[other : other + rng.choice((1, 1, 3, 12))]
        new = rng.choice(([], [rng.choice(_PIECES)], [rng.choice(_PIECES)], copied))
        tokens[start : start + rng.choice((0, 1, 1, 1, 3))] = new
    return "".join(tokens)


def write_samples(folder: Path) -> None:
    for name, text in (SAMPLES | {"pcs.yaml": _PCS_SPEC}).items():
        (folder / name).write_text(text)


def outcome(folder: Path, name: str, text: str) -> str:
    """Either "read" or "refused". Any exception is a fault."""
    (folder / name).write_text(text)
    try:
        file = read_spec_file(folder / ("pcs.yaml" if name == "space.pcs" else "scenario.txt"), {})
        written = (
            write_yaml(file.document.data, file.document.typed)
            if isinstance(file.document.data, dict)
            else ""
        )
        with file.document.locating_mistakes():
            setup = setup_from_document(file.document, folder, {})
    except InputError as error:
        assert re.match(rf"{re.escape(str(folder))}|[\w.]+\.(txt|pcs):", str(error)), error
        return "refused"
    again = setup_from_document(parse_yaml(written, "converted.yaml"), folder, {})
    assert again.spec.model_dump() == setup.spec.model_dump()
    assert (again.instances, again.test_instances) == (setup.instances, setup.test_instances)
    for config in setup.spec.starting_candidates.values():
        assert again.target.line.parameter_words(config) == setup.target.line.parameter_words(
            config
        )
    return "read"


def fuzz(folder: Path, name: str, seconds: float, first_seed: int) -> int:
    write_samples(folder)
    counts: Counter[str] = Counter()
    faults, slowest, end = set(), 0.0, time.process_time() + seconds
    for seed in count(first_seed):
        if (start := time.process_time()) > end:
            break
        try:
            counts[outcome(folder, name, damaged(SAMPLES[name], seed))] += 1
        except Exception as error:
            counts["faults"] += 1
            place = traceback.extract_tb(error.__traceback__)[-1]
            if (place.filename, place.lineno) not in faults:
                faults.add((place.filename, place.lineno))
                print(f"{name}, seed {seed}: {error!r:.200} at {place.filename}:{place.lineno}")
        slowest = max(slowest, time.process_time() - start)
    print(f"{name}: {dict(counts)}, the slowest in {slowest:.2f} s", flush=True)
    return counts["faults"]


def main(seconds: str = "120", first_seed: str = "0") -> int:
    warnings.simplefilter("error")
    with tempfile.TemporaryDirectory() as folder:
        faults = [fuzz(Path(folder), name, float(seconds), int(first_seed)) for name in SAMPLES]
    return int(any(faults))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
