"""Checks a Docker or OCI image archive from its entries: nothing is absent, and each blob has the hash that names it.

The indexes usually come last, so every blob is hashed as it passes, and the references are followed at the end.
"""

from __future__ import annotations

import hashlib
import json
import posixpath
import re
from collections.abc import Callable, Iterator
from enum import Enum
from typing import Any, NamedTuple

from ..streams.limits import MIB, Allowance
from ..streams.threads import Lane
from .feeding import Consumer, Piece
from .tar_stream import TarEntry

DOCKER_INDEX, OCI_INDEX, OCI_MARKER = "manifest.json", "index.json", "oci-layout"
_OCI_BLOB = re.compile(r"blobs/(?:(sha256)/[0-9a-f]{64}|(sha512)/[0-9a-f]{128})")
_DOCKER_BLOB = re.compile(r"(?:sha256:)?([0-9a-f]{64})(?:\.json|\.tar|\.tar\.gz|\.tgz)?")
_LEGACY_PART = re.compile(r"[0-9a-f]{64}/(?:layer\.tar|json|VERSION)")  # the folder's name is no hash of the content
_COMPRESSED = (b"\x1f\x8b", b"\x28\xb5\x2f\xfd", b"BZh", b"\xfd7zXZ")
_LARGEST_DOCUMENT = 4 * MIB  # the most that registries must take as a manifest
_DOCUMENT_WORDS = (b'"schemaVersion"', b'"diff_ids"')
_THREADED_FROM = 4 * MIB
_MOST_LINKS = 8
_MOST_NESTING = 8
_MOST_FAULTS = 10


class FaultKind(Enum):
    """What is wrong with an image archive."""

    INCOMPLETE = "incomplete"
    DIGEST = "digest"
    PARTIAL = "partial"  # other platforms are left out, as docker save does


class ImageFault(NamedTuple):
    """One thing that is wrong with an image archive."""

    kind: FaultKind
    message: str


class _File:
    """What is kept of one entry."""

    __slots__ = ("digest", "document", "head", "link", "size")

    def __init__(self, size: int, link: str | None) -> None:
        self.size = size
        self.link = link
        self.head = b""
        self.digest: str | None = None  # as ALGORITHM:HEX
        self.document: bytes | None = None


class _Hasher:
    """Hashes one entry, a large one on a thread of its own, and keeps it if it may be JSON."""

    def __init__(self, file: _File, algorithm: str, lane: Lane | None, keep: Callable[[bytes], None]) -> None:
        self._file = file
        self._hash = hashlib.new(algorithm)
        self._lane = lane
        self._keep = keep
        self._text = bytearray() if file.size <= _LARGEST_DOCUMENT else None

    def feed(self, piece: Piece) -> None:
        self._file.head += piece[: 8 - len(self._file.head)]
        if self._text is not None and self._file.head.lstrip()[:1] in b"[{":
            self._text += piece
        if self._lane is None:
            self._hash.update(piece)
        else:
            self._lane.submit(self._hash.update, piece)

    def close(self) -> None:
        if self._lane is not None:
            self._lane.drain()
        self._file.digest = f"{self._hash.name}:{self._hash.hexdigest()}"
        if self._text:
            self._keep(bytes(self._text))


class ImageArchive:
    """An archive that may hold container images. Call `release` when its entries end, for whatever reason."""

    def __init__(self, allowance: Allowance) -> None:
        self._allowance = allowance
        self._files: dict[str, _File] = {}
        self._lane: Lane | None = None
        self._documents_size = 0
        self._judged: dict[str, list[ImageFault]] = {}
        self._has_blobs = False
        self.is_image = False  # beyond doubt: a name such as manifest.json is not enough

    @property
    def is_promising(self) -> bool:
        return self.is_image or self._has_blobs

    def enter(self, entry: TarEntry) -> Consumer | None:
        if entry.is_folder:
            return None
        name = _normal(entry.name)
        self._files[name] = file = _File(entry.size, entry.link and _normal(entry.link))
        oci_blob = _OCI_BLOB.fullmatch(name)
        is_blob = bool(oci_blob or _DOCKER_BLOB.fullmatch(name) or _LEGACY_PART.fullmatch(name))
        self._has_blobs |= is_blob
        self.is_image |= name == OCI_MARKER
        is_json = name.endswith(".json") and "/" not in name and entry.size <= _LARGEST_DOCUMENT
        if entry.link is not None or not (is_blob or is_json or self.is_image):
            return None
        if entry.size > _THREADED_FROM and self._lane is None:
            self._lane = Lane()
        lane = self._lane if entry.size > _THREADED_FROM else None
        algorithm = (oci_blob and oci_blob[2]) or "sha256"
        return _Hasher(file, algorithm, lane, lambda data: self._keep(name, file, data))

    def release(self) -> None:
        if self._lane is not None:
            self._lane.close()

    def _keep(self, name: str, file: _File, data: bytes) -> None:
        if name in (DOCKER_INDEX, OCI_INDEX) or any(word in data for word in _DOCUMENT_WORDS):
            self._documents_size += len(data)
            self._allowance.limits.check("image_documents_size", self._documents_size)
            file.document = data
            self.is_image |= _shows_an_image(name, data)

    def faults(self) -> list[ImageFault]:
        """For an archive that was read to its end. Each index that is there must hold, as tools differ in which they read."""
        found = list(self._misnamed_blobs())
        if DOCKER_INDEX in self._files:
            found += self._docker_faults()
        if OCI_INDEX in self._files:
            found += self._oci_faults()
        elif OCI_MARKER in self._files:
            found.append(_incomplete("index.json is absent"))
        elif DOCKER_INDEX not in self._files:
            found.append(_incomplete("it has neither manifest.json nor index.json"))
        return _few(found)

    def _find(self, name: str) -> _File | None:
        file = self._files.get(_normal(name))
        for _hop in range(_MOST_LINKS):
            if file is None or file.link is None:
                return file
            file = self._files.get(file.link)
        return None

    def _parsed(self, name: str) -> Any:
        """None if the file is absent or is no JSON of an image."""
        file = self._find(name)
        if file is None or file.document is None:
            return None
        nodes = sum(map(file.document.count, (b",", b"[", b"{")))
        self._allowance.spend("image_nodes", 1 + nodes + len(file.document) // 256)  # before any of it is built
        try:
            return json.loads(file.document, parse_int=lambda digits: int(digits[:20]))  # a long one takes minutes
        except (ValueError, RecursionError):
            return None

    def _misnamed_blobs(self) -> Iterator[ImageFault]:
        for name in filter(_OCI_BLOB.fullmatch, self._files):
            file = self._find(name)
            if file is not None and file.digest not in (None, name[len("blobs/") :].replace("/", ":")):
                yield ImageFault(FaultKind.DIGEST, f"{name} has the hash {file.digest}")

    def _docker_faults(self) -> Iterator[ImageFault]:
        images = self._parsed(DOCKER_INDEX)
        if not isinstance(images, list) or not images:
            if OCI_INDEX not in self._files:  # containerd writes an empty one beside an OCI index
                yield _incomplete("manifest.json is not a list of images")
            return
        for image in images:
            config, layers = _member(image, "Config", str), _member(image, "Layers", list)
            if not config or not all(isinstance(layer, str) for layer in layers):
                yield _incomplete("an image in manifest.json has no Config, or malformed Layers")
            else:
                yield from self._docker_image_faults(config, layers, _member(image, "LayerSources", dict))

    def _docker_image_faults(self, config: str, layers: list[str], sources: dict[str, Any]) -> Iterator[ImageFault]:
        yield from self._named_file_faults(config, None)
        document = self._parsed(config)
        listed = _member(_member(document, "rootfs", dict), "diff_ids", list)
        diff_ids = [each for each in listed if isinstance(each, str)]
        if self._find(config) is not None and layers and not diff_ids:
            yield _incomplete(f"{_shown(config)} is not the configuration of an image")
        elif diff_ids and len(diff_ids) != len(layers):
            yield _incomplete(f"{_shown(config)} describes {len(diff_ids)} layers, but manifest.json lists {len(layers)}")
        for number, layer in enumerate(layers):
            diff_id = diff_ids[number] if len(diff_ids) == len(layers) else None
            is_foreign = _member(sources.get(diff_id or ""), "urls", list)
            if self._find(layer) is not None or not is_foreign:
                yield from self._named_file_faults(layer, diff_id)

    def _named_file_faults(self, name: str, diff_id: str | None) -> Iterator[ImageFault]:
        """`diff_id` is the hash of a layer once it is uncompressed, which some tools name it by."""
        file = self._find(name)
        if file is None:
            yield _incomplete(f"manifest.json lists {_shown(name)}, which is absent")
            return
        named = _DOCKER_BLOB.fullmatch(_normal(name))
        by_name = f"sha256:{named[1]}" if named else None
        is_compressed = file.head.startswith(_COMPRESSED)
        if file.digest is None or (is_compressed and by_name == diff_id):
            return
        if by_name not in (None, file.digest):
            yield ImageFault(FaultKind.DIGEST, f"{_shown(name)} has the hash {file.digest}")
        elif diff_id and diff_id.startswith(file.digest[:7]) and not is_compressed and diff_id != file.digest:
            message = f"{_shown(name)} has the hash {file.digest}, but the image's configuration says {_shown(diff_id)}"
            yield ImageFault(FaultKind.DIGEST, message)

    def _oci_faults(self) -> Iterator[ImageFault]:
        manifests = _member(self._parsed(OCI_INDEX), "manifests", list)
        if not manifests and (OCI_MARKER in self._files or DOCKER_INDEX not in self._files):
            yield _incomplete("index.json lists no image")
        for descriptor in manifests:
            yield from self._manifest_faults(descriptor, OCI_INDEX, 0)

    def _blob_faults(self, descriptor: Any, holder: str) -> Iterator[ImageFault]:
        name = _blob_name(descriptor)
        file = self._find(name)
        if not _member(descriptor, "digest", str):
            yield _incomplete(f"{_shown(holder)} refers to a blob without a digest")
        elif file is None and not (_member(descriptor, "urls", list) or _member(descriptor, "data", str)):
            yield _incomplete(f"{_shown(holder)} refers to {_shown(name)}, which is absent")
        elif file is not None and (size := _member(descriptor, "size", int)) > 0 and size != file.size:
            yield ImageFault(FaultKind.DIGEST, f"{_shown(name)} has {file.size} bytes, but {_shown(holder)} says {size}")

    def _manifest_faults(self, descriptor: Any, holder: str, depth: int) -> list[ImageFault]:
        faults = list(self._blob_faults(descriptor, holder))
        name = _blob_name(descriptor)
        media_type = _member(descriptor, "mediaType", str)
        is_manifest = not media_type or "manifest" in media_type or "index" in media_type
        if faults or not is_manifest or self._find(name) is None:
            return faults
        if depth > _MOST_NESTING:
            return [_incomplete(f"indexes are nested more than {_MOST_NESTING} deep")]
        if name not in self._judged:
            self._judged[name] = []  # a forged index may list itself
            self._judged[name] = _few(list(self._content_faults(name, depth)))
        return self._judged[name]

    def _content_faults(self, name: str, depth: int) -> Iterator[ImageFault]:
        document = self._parsed(name)
        if not isinstance(document, dict):
            yield _incomplete(f"{_shown(name)} is not the manifest of an image")
            return
        for blob in filter(None, [document.get("config"), *_member(document, "layers", list)]):
            yield from self._blob_faults(blob, name)
        # An index of several platforms is usable if the image for one of them is whole.
        children = [(each, self._manifest_faults(each, name, depth + 1)) for each in _member(document, "manifests", list)]
        has_whole_image = any(
            _is_runnable(child) and all(fault.kind is FaultKind.PARTIAL for fault in faults) for child, faults in children
        )
        for _child, faults in children:
            for fault in faults:
                if has_whole_image and fault.kind is FaultKind.INCOMPLETE:
                    yield ImageFault(FaultKind.PARTIAL, "it holds only some of the platforms that its index lists")
                else:
                    yield fault


def _shows_an_image(name: str, data: bytes) -> bool:
    if name == DOCKER_INDEX:
        return data.lstrip().startswith(b"[") and b'"Config"' in data and b'"Layers"' in data
    if name == OCI_INDEX:
        return b'"manifests"' in data and b'"schemaVersion"' in data
    is_blob = _OCI_BLOB.fullmatch(name) or _DOCKER_BLOB.fullmatch(name)
    return bool(is_blob) and b'"rootfs"' in data and b'"diff_ids"' in data


def _is_runnable(descriptor: Any) -> bool:
    """An attestation stands in the index as an image for the platform `unknown`."""
    return bool(_member(_member(descriptor, "platform", dict), "os", str) != "unknown")


def _member(holder: Any, key: str, kind: type) -> Any:
    """The value if it is of that type, or else an empty one: a stranger's JSON may hold anything anywhere."""
    value = holder.get(key) if isinstance(holder, dict) else None
    return value if isinstance(value, kind) else kind()


def _blob_name(descriptor: Any) -> str:
    return "blobs/" + str(_member(descriptor, "digest", str)).replace(":", "/", 1)


def _normal(name: str) -> str:
    return posixpath.normpath(name).lstrip("/")


def _shown(text: str) -> str:
    return text[:160]


def _incomplete(message: str) -> ImageFault:
    return ImageFault(FaultKind.INCOMPLETE, message)


def _few(faults: list[ImageFault]) -> list[ImageFault]:
    distinct = sorted(dict.fromkeys(faults), key=lambda fault: fault.kind is FaultKind.PARTIAL)
    return distinct[:_MOST_FAULTS]
