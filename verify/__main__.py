"""`python -m verify` is the `orbit-verify` command."""

from verify.cli import main

main()
