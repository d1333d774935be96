"""The commands. Each turns its own arguments into a game; `command` adds the shared options and does the rest."""

from . import budgets as budgets, coverage as coverage, networks as networks, stated as stated, voting as voting
