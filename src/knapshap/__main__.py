"""``python -m knapshap``."""

from .cli import main

main()
