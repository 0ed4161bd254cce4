"""`python -m orderflow_core` is the `orderflow` command."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
