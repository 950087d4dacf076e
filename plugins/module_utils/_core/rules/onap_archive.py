"""Whether SDC gets at the files: the upload's name, the zip as a streaming reader sees it, and the wrapper."""

from __future__ import annotations

from collections.abc import Iterator

from ..package.contents import Contents
from ..package.package import Package
from ..package.wrapper import Wrapper
from ..remarks import Quirk
from ..zip.reader import ZipArchive
from ..zip.zipformat import HAS_DESCRIPTOR, STORED
from .onap_rules import ARCHIVE, WRAPPER
from .rule import Problem


def check(package: Package) -> Iterator[Problem]:
    yield from _check_zip(package.contents)
    if package.wrapper is not None:
        yield from _check_zip(package.wrapper.contents)
        yield from _check_wrapper(package.wrapper)
    elif not package.file_name.lower().endswith(".csar"):
        cause = f"SDC takes a package without a wrapper only under the name *.csar, not {package.file_name}"
        yield ARCHIVE(cause, hint="Give the file the extension .csar: SDC takes a bare .zip for a Heat package.")


def _check_zip(contents: Contents) -> Iterator[Problem]:
    for name in (*contents.files, *(folder + "/" for folder in contents.directories)):
        if "../" in name:
            cause = "SDC takes any '../' in a name for a path that leaves the zip"
            yield ARCHIVE(cause, name, hint="Rename the folder.")
            break
    archive = contents.container
    if not isinstance(archive, ZipArchive):  # a plan, which our writer will frame
        return
    streamed = next((each for each in archive.members if each.method == STORED and each.flags & HAS_DESCRIPTOR), None)
    if streamed is not None:
        yield ARCHIVE(
            "the zip was streamed: SDC stops reading at a stored member whose size follows it in a data descriptor, "
            "and finds the package empty or incomplete",
            streamed.name,
        )
    for remark in archive.remarks:
        if remark.quirk is Quirk.NAME_FORM:
            cause = "SDC does not find a member whose name is written with backslashes or './'"
            yield ARCHIVE(cause, remark.path)
        elif remark.quirk is Quirk.NAME_ENCODING and "is not UTF-8" in remark.message:
            yield ARCHIVE("SDC cannot read a zip with a name that is not UTF-8", remark.path)


def _check_wrapper(wrapper: Wrapper) -> Iterator[Problem]:
    if not wrapper.file_name.lower().endswith((".zip", ".csar")):
        yield WRAPPER(f"SDC needs the wrapper to be named *.zip, not {wrapper.file_name}")
    if wrapper.extras or wrapper.contents.directories or wrapper.signature is None:
        yield WRAPPER("SDC needs the wrapper to hold the package, its signature, perhaps a certificate, and nothing else")
    endings = (
        (wrapper.package, (".csar",)),
        (wrapper.signature, (".cms",)),
        (wrapper.certificate, (".cert", ".crt")),
    )
    for name, suffixes in endings:
        if name is not None and not name.lower().endswith(suffixes):
            yield WRAPPER(f"SDC needs this file's name to end in {' or '.join(suffixes)}", name)
