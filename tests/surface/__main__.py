"""`python -m tests.surface` adds whatever is public to the promises. It removes none."""

from tests.surface.snapshot import PARTS, current, path_of, promised

if __name__ == "__main__":
    for part in PARTS:
        path_of(part).write_text("".join(f"{x}\n" for x in sorted(promised(part) | current(part))))
