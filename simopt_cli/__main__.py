"""`python -m simopt_cli`."""

from simopt_cli.cli import main

main()
