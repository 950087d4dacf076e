"""Reads each file once, and keeps every digest that the manifest, a signature or a descriptor asks for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ..crypto.key_scan import holds_private_key
from ..errors import DamagedArchive
from ..formats.descriptor import Reference
from ..streams.digests import HEX_LENGTHS, Digester, new_hash
from ..streams.source import CHUNK
from ..streams.threads import Workers
from .cargo import Cargo
from .contents import Container
from .descriptors import ENCRYPTED_SUFFIX, locate
from .package import Package
from .signatures import Signature


def checked_images(package: Package) -> Iterator[tuple[str, Reference]]:
    """The files for which a descriptor declares a checksum, with the place that does."""
    for reference in package.descriptors.artifacts:
        name = locate(package.contents, reference) if reference.checksum else None
        if name is not None:
            yield name, reference


def is_sealed(name: str, reference: Reference) -> bool:
    """Whether the descriptor means the plaintext of a file that the package holds encrypted."""
    return name.endswith(ENCRYPTED_SUFFIX) and not reference.target.endswith(ENCRYPTED_SUFFIX)


class Survey:
    """What the one pass over a package's files finds: digests, damage, private keys, charts and images."""

    def __init__(self, everywhere: Iterable[str] = ()) -> None:
        self._everywhere = tuple(everywhere)
        self._wanted: dict[str, set[str]] = defaultdict(set)  # by algorithm, which costs least for many files
        self._digests: dict[str, dict[str, bytes]] = {algorithm: {} for algorithm in HEX_LENGTHS}
        self.damaged: dict[str, DamagedArchive] = {}
        self.private_keys: set[str] = set()
        self.cargo: Cargo | None = None  # None until `want_images` names the package

    def want(self, name: str, algorithm: str) -> None:
        if algorithm in HEX_LENGTHS and algorithm not in self._everywhere:
            self._wanted[algorithm].add(name)

    def want_listed(self, package: Package) -> None:
        for entry in package.manifest.entries:
            digest = entry.digest
            if digest is not None:
                self.want(package.contents.file(entry.source) or entry.source, digest.algorithm)
        for block in package.meta.blocks if package.meta else ():
            if block.digest is not None:
                self.want(package.contents.file(block.name) or block.name, block.digest.algorithm)

    def want_images(self, package: Package) -> None:
        """Also has the package's charts and container images inspected as they pass."""
        self.cargo = Cargo(package)
        for name, reference in checked_images(package):
            if reference.checksum is not None:
                self.want(name.removesuffix(ENCRYPTED_SUFFIX) if is_sealed(name, reference) else name, reference.checksum.algorithm)

    def want_signed(self, signatures: Iterable[Signature]) -> None:
        for signature in signatures:
            for algorithm in signature.algorithms:
                self.want(signature.covers, algorithm)

    def digest(self, name: str, algorithm: str) -> bytes | None:
        return self._digests[algorithm].get(name)

    def digests(self, algorithm: str) -> dict[str, bytes]:
        return self._digests[algorithm]

    def algorithms_for(self, name: str) -> list[str]:
        return [*self._everywhere, *(algorithm for algorithm, names in self._wanted.items() if name in names)]

    def take(self, name: str, data: bytes) -> None:
        """Record a small file, which is also the only kind in which a key is looked for."""
        for algorithm in self.algorithms_for(name):
            self._digests[algorithm][name] = new_hash(algorithm, data).digest()
        if holds_private_key(data):
            self.private_keys.add(name)
        if self.cargo is not None:
            self.cargo.take(name, data)

    def through(self, name: str, size: int, chunks: Iterable[bytes]) -> Iterator[bytes]:
        """Record a file of any size on its way somewhere else."""
        digester = Digester(self.algorithms_for(name), size)
        hashed = digester.through(chunks)
        yield from hashed if self.cargo is None else self.cargo.through(name, size, hashed)
        for algorithm, digest in digester.digests().items():
            self._digests[algorithm][name] = digest

    def read(self, name: str, size: int, chunks: Iterable[bytes]) -> None:
        try:
            if size <= CHUNK:
                self.take(name, b"".join(chunks))
            else:
                for _chunk in self.through(name, size, chunks):
                    pass
        except DamagedArchive as error:
            self.damaged[name] = error

    def read_all(self, container: Container, names: Iterable[str] | None = None) -> None:
        """Large files go to the cores, the largest first; small ones would only fight over the GIL there."""
        sizes = {name: container.files[name].size for name in (container.files if names is None else names)}
        with Workers() as workers:
            large = sorted((name for name, size in sizes.items() if size > CHUNK), key=sizes.__getitem__, reverse=True)
            jobs = [workers.submit(self.read, name, sizes[name], workers.stoppable(container.chunks(name))) for name in large]
            for name, size in sizes.items():
                if size <= CHUNK:
                    self.read(name, size, container.chunks(name))
            for job in jobs:
                job.result()
