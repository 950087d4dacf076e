"""Parsed YAML files by the hash of their text. Most packages hold the same large files of ETSI's types.

Packages share the trees, so nothing may change one.
"""

from __future__ import annotations

import hashlib
import threading

from ..formats.tree import Budget, Document, read_yaml

_CAPACITY = 2 << 20  # characters of text, which makes some megabytes of trees
_CHARACTERS_PER_NODE = 20  # so that a dense file counts for what its tree takes
_LEAST_WEIGHT = 4096  # bounds the number of files


class DocumentCache:
    """Keeps the files that were used last, within a fixed weight."""

    def __init__(self, capacity: int = _CAPACITY) -> None:
        self._capacity = capacity
        self._kept: dict[bytes, tuple[Document, int]] = {}  # the one used last comes last
        self._weight = 0
        self._lock = threading.Lock()

    def read(self, text: str, budget: Budget) -> Document:
        """A kept file is charged like a new one; past a limit it is parsed again, to fail in the same way."""
        if len(text) > self._capacity:
            return read_yaml(text, budget)
        key = hashlib.sha256(text.encode(errors="surrogatepass")).digest()
        document = self._take(key)
        if document is None or document.nodes > budget.nodes_left or document.depth > budget.limits.descriptor_depth:
            document = read_yaml(text, budget)
        else:
            budget.spend(document.nodes, document.depth)
        self._keep(key, document, max(len(text), document.nodes * _CHARACTERS_PER_NODE, _LEAST_WEIGHT))
        return document

    def _take(self, key: bytes) -> Document | None:
        with self._lock:
            document, weight = self._kept.pop(key, (None, 0))
            self._weight -= weight
        return document

    def _keep(self, key: bytes, document: Document, weight: int) -> None:
        with self._lock:
            if weight > self._capacity or key in self._kept:
                return
            self._kept[key] = (document, weight)
            self._weight += weight
            while self._weight > self._capacity:
                self._weight -= self._kept.pop(next(iter(self._kept)))[1]


DOCUMENTS = DocumentCache()
