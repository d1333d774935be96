"""Stand-ins for the names that HiGHS's readers would take for keywords, or for several words."""

import re

_ALIAS = re.compile(r"\{#(\d+)#\}")


class Aliases:
    """HiGHS reads a file with these in place of its names, and what it returns is put back."""

    def __init__(self) -> None:
        self._aliases: dict[str, str] = {}
        self._names: dict[str, str] = {}

    def of(self, name: str) -> str:
        if (alias := self._aliases.get(name)) is None:
            alias = self._aliases[name] = f"{{#{len(self._aliases)}#}}"
            self._names[alias] = name
        return alias

    def restored(self, text: str) -> str:
        """A name or a message from HiGHS, with the file's own names."""
        return self._names.get(text) or _ALIAS.sub(lambda found: self._names.get(found[0], found[0]), text)
