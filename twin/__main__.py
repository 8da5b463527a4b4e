"""`python -m twin`, which is the `twin` command."""

from twin.cli import main

main()
