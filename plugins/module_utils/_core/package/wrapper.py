"""The outer zip of security option 2: a package, its signature and perhaps a certificate."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..errors import AmbiguousArchive
from ..zip.names import fold, is_desktop_litter, stem
from .contents import Contents
from .layout import find_meta, is_yaml

CERTIFICATE_SUFFIXES = (".cert", ".crt", ".cer", ".pem")
_PACKAGE_SUFFIXES = (".csar", ".zip")
_SIGNATURE_SUFFIXES = (".cms", ".p7b", ".p7c", ".p7s")
_LARGEST_LITTER = 1 << 20
_ZIP_MEMBER = b"PK\x03\x04"


@dataclass
class Wrapper:
    """The members of a wrapper, by their roles."""

    file_name: str
    contents: Contents
    package: str
    signature: str | None = None
    certificate: str | None = None
    extras: list[str] = field(default_factory=list)


def _ending_in(contents: Contents, suffixes: tuple[str, ...]) -> list[str]:
    return [name for name in contents.root_files if name.lower().endswith(suffixes)]


def _sibling(contents: Contents, package: str, suffixes: tuple[str, ...]) -> str | None:
    """The file with the package's stem, else the best by its extension; the rest are extras."""

    def rank(name: str) -> tuple[bool, int]:
        return stem(name) != stem(package), suffixes.index("." + name.lower().rpartition(".")[2])

    return min(_ending_in(contents, suffixes), key=rank, default=None)


def _is_hidden_package(contents: Contents, name: str) -> bool:
    """Whether a reader that goes by the extension could take it for the package. What macOS leaves as ._NAME.csar is no zip."""
    folded, is_litter = fold(name), is_desktop_litter(name)
    if not folded.endswith(_PACKAGE_SUFFIXES):
        return False
    if not is_litter:
        return "/" not in name or folded.endswith(".csar")  # docs/manual.zip is an extra like any other
    return contents.files[name].size > _LARGEST_LITTER or _ZIP_MEMBER in b"".join(contents.container.chunks(name))


def recognise_wrapper(contents: Contents, file_name: str) -> Wrapper | None:
    packages = _ending_in(contents, _PACKAGE_SUFFIXES)
    if not packages or find_meta(contents) or _ending_in(contents, (".mf",)):
        return None
    signature = _sibling(contents, packages[0], _SIGNATURE_SUFFIXES)
    definitions = [name for name in contents.files if "/" not in name and is_yaml(name)]  # litter too, which other readers do not know
    if definitions and signature is None:
        return None
    if definitions:
        raise AmbiguousArchive("with a YAML file at its root, the wrapper is also an unsigned CSAR", path=definitions[0])
    packages += [name for name in contents.files if name not in packages and _is_hidden_package(contents, name)]
    if len(packages) > 1:
        raise AmbiguousArchive(f"the wrapper holds several packages, and one signature covers one: {', '.join(packages[:5])}")
    wrapper = Wrapper(file_name, contents, packages[0], signature, _sibling(contents, packages[0], CERTIFICATE_SUFFIXES))
    wrapper.extras = [name for name in contents.files if name not in (wrapper.package, signature, wrapper.certificate)]
    return wrapper
