"""`python -m gfql` is the command `gfql`."""

from ._cli import main

if __name__ == "__main__":
    main()
