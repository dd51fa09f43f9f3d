"""`python -m chord_extract` is the `chordfit` command."""

from chord_extract.cli import main

if __name__ == "__main__":
    main()
