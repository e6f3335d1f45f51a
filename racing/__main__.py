"""`python -m racing` is the `racing` command."""

import sys

from racing._cli import main

if __name__ == "__main__":
    sys.exit(main())
