"""Makes a module's words fit a role: its advice names options, and a role's user has variables."""

from __future__ import annotations

import re
from collections.abc import Mapping

# These are never plain words in our messages. `name` and `files` are, and count only where the sentence makes them an option.
_JARGON = ("src", "dest", "crls", "nfvo", "api", "oauth2", "pkcs11", "exclude")
_WORD = re.compile(r"(?<![\w/.`'\"{$-])([a-z][a-z0-9_]*)(?![\w/`'\"}-]|\.(?!members|[a-z]+_)\w)")
_BEFORE = re.compile(r"\b(?:[Ss]et|Check|Correct|with|in|to|set \w+ and) $")
_AFTER = re.compile(r"$|[.,;:]| (?:to|or|and) ")


def reworded(text: str, variables: Mapping[str, str]) -> str:
    """`variables` has each option's variable."""

    def replace(match: re.Match[str]) -> str:
        word, before, after = match[1], text[: match.start()], text[match.end() :]
        if word not in variables or (not before and after.startswith(":")):  # there, it is the path that the message is about
            return word
        is_option = (
            "_" in word
            or word in _JARGON
            or after.startswith((" option", ".members"))
            or re.match(r"\.[a-z]+_|: (?:true|false|\d)", after)
            or (_BEFORE.search(before) and _AFTER.match(after))
        )
        return variables[word] if is_option else word

    return _WORD.sub(replace, text)
