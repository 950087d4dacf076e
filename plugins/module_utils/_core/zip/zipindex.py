"""Reads a zip's directory, and proves that the rest of the file agrees with it.

Some readers trust the directory, others walk the local headers. Both see the same content only if
every byte of the file belongs to exactly one member, to the directory or to the end records.
"""

from __future__ import annotations

import stat
import struct
import sys
import zlib
from collections.abc import Iterator
from contextlib import suppress

from ..errors import AmbiguousArchive, DamagedArchive, UnsafeMember, UnsupportedArchive
from ..remarks import Quirk, Remarks
from ..streams.limits import Limits
from ..streams.source import CHUNK, Source
from . import zipformat as zf
from .names import safe_name
from .sniff import explain_non_zip

_LONGEST_RECORD = zf.CENTRAL.size + 3 * zf.FULL16
_FLAGS_THAT_MATTER = zf.ENCRYPTED | zf.HAS_DESCRIPTOR | zf.PATCHED
_SPECIAL_FILES = {stat.S_IFLNK: "symbolic link", stat.S_IFBLK: "device", stat.S_IFCHR: "device", stat.S_IFSOCK: "socket"}
_CODE_PAGES = ("utf-8", "cp437", "cp850", "cp852", "cp866", "cp1250", "cp1251", "cp1252", "cp932", "cp936", "cp949", "cp950")
_METHODS = {9: "Deflate64", 12: "bzip2", 14: "LZMA", 93: "Zstandard", 95: "xz", 98: "PPMd"}


def read_index(source: Source, limits: Limits, remarks: Remarks) -> list[zf.Member]:
    """Return the members in the order in which they lie in the file."""
    count, start, size = _read_end(source, remarks)
    limits.check("members", count)
    limits.check("directory_size", size)
    entries: list[tuple[int, int, zf.Member, bytes]] = []
    total = 0
    for member, raw_name in _read_directory(source, count, start, size, remarks):
        total += member.size
        if member.size > limits.member_size or total > limits.total_size:
            limits.check("member_size", member.size, member.name)
            limits.check("total_size", total)
        entries.append((member.offset, len(entries), member, raw_name))
    entries.sort()
    position = 0
    for offset, _number, member, raw_name in entries:
        _check_adjacent(position, offset, member.name)
        position = _read_local(source, member, raw_name)
    _check_adjacent(position, start, None)
    return [entry[2] for entry in entries]


def _check_adjacent(position: int, offset: int, name: str | None) -> None:
    what = "the member" if name is not None else "the zip directory"
    if offset > position:
        raise AmbiguousArchive(f"{offset - position:,} bytes of hidden data lie before {what}", path=name)
    if offset < position:
        raise AmbiguousArchive(f"{what} overlaps the member before it", path=name)


def _read_end(source: Source, remarks: Remarks) -> tuple[int, int, int]:
    """Return the number of entries, and the offset and size of the directory."""
    tail_start = max(0, source.size - zf.END.size - zf.FULL16)
    tail = source.read(tail_start, source.size - tail_start)
    found = tail.rfind(zf.END_MAGIC, 0, max(0, len(tail) - zf.END.size + len(zf.END_MAGIC)))
    if found < 0 or _is_other_format(source):
        raise explain_non_zip(source)
    _magic, disk, start_disk, count_here, count, size, start, comment_length = zf.END.unpack_from(tail, found)
    end = tail_start + found
    surplus = source.size - end - zf.END.size - comment_length
    if surplus < 0:
        raise DamagedArchive("the zip comment is cut short")
    if zf.END_MAGIC in tail[found + 1 :] and comment_length:
        raise AmbiguousArchive("the zip comment holds a second end record")
    values = (disk, start_disk, count_here, count, size, start)
    if end >= zf.LOCATOR64.size and source.read(end - zf.LOCATOR64.size, 4) == zf.LOCATOR64_MAGIC:
        end, values = _read_end64(source, end - zf.LOCATOR64.size, values)
    disk, start_disk, count_here, count, size, start = values
    if disk or start_disk or count_here != count:
        raise UnsupportedArchive("the zip is split into several volumes")
    if surplus and start + size != end:  # the end record of a zip that was stored inside this one
        raise DamagedArchive("the zip file has no directory at its end", "It is cut short; fetch it again.")
    if surplus:  # the members are the same to every reader, so reading can go on
        remarks.add(Quirk.APPENDED, f"{surplus:,} bytes follow the end of the zip")
    if start + size < end:
        raise AmbiguousArchive(f"{end - start - size:,} bytes of data lie before the zip or behind its directory")
    if start + size > end:
        raise DamagedArchive("the zip directory is not where the end record says")
    return count, start, size


def _is_other_format(source: Source) -> bool:
    """A tarball that holds a zip has an end record near its own end."""
    return source.size > 262 and source.read(257, 5) == b"ustar" and source.read(0, 4) != zf.LOCAL_MAGIC


def _read_end64(source: Source, locator: int, short_values: tuple[int, ...]) -> tuple[int, tuple[int, int, int, int, int, int]]:
    _magic, disk, position, disks = zf.LOCATOR64.unpack(source.read(locator, zf.LOCATOR64.size))
    if disk or disks > 1:
        raise UnsupportedArchive("the zip is split into several volumes")
    if position != locator - zf.END64.size:
        raise AmbiguousArchive("the Zip64 end record does not lie right before its locator")
    record = zf.END64.unpack(source.read(position, zf.END64.size))
    if record[0] != zf.END64_MAGIC or record[1] != zf.END64.size - 12:
        raise DamagedArchive("the Zip64 end record is broken")
    for short, wide, full in zip(short_values, record[4:], (zf.FULL16,) * 4 + (zf.FULL32,) * 2):
        if short not in (wide, full):
            raise AmbiguousArchive("the zip's two end records disagree")
    return position, (record[4], record[5], record[6], record[7], record[8], record[9])


def _read_directory(source: Source, count: int, start: int, size: int, remarks: Remarks) -> Iterator[tuple[zf.Member, bytes]]:
    buffer, at, unread = b"", 0, size
    for _number in range(count):
        if unread and len(buffer) - at < _LONGEST_RECORD:
            step = min(CHUNK, unread)
            buffer, at = buffer[at:] + source.read(start + size - unread, step), 0
            unread -= step
        if len(buffer) - at < zf.CENTRAL.size or not buffer.startswith(zf.CENTRAL_MAGIC, at):
            raise DamagedArchive("the zip directory is broken")
        record = zf.CENTRAL.unpack_from(buffer, at)
        name_end = at + zf.CENTRAL.size + record[10]
        raw_name, extra = buffer[at + zf.CENTRAL.size : name_end], buffer[name_end : name_end + record[11]]
        at = name_end + record[11] + record[12]
        if at > len(buffer):
            raise DamagedArchive("the zip directory is broken")
        yield _member(record, raw_name, extra, remarks), raw_name
    if unread or at != len(buffer):
        raise AmbiguousArchive("the zip directory holds more than the entries that the end record counts")


def _member(record: tuple[int, ...], raw_name: bytes, extra: bytes, remarks: Remarks) -> zf.Member:
    flags, method = record[3], record[4]
    crc, packed_size, size = record[7:10]
    disk, attributes, offset = record[13], record[15], record[16]
    fields = _extra_fields(extra, raw_name)
    written = _decode_name(raw_name, flags, fields, remarks)
    name = safe_name(written)
    is_directory = written.endswith(("/", "\\"))
    if name != written.rstrip("/"):
        remarks.add_once(Quirk.NAME_FORM, "names are written with backslashes or './'", path=name or written)
    if fields:
        size, packed_size, offset = _widen([size, packed_size, offset], fields, name)
    mode = attributes >> 16
    if flags & zf.ENCRYPTED:
        raise UnsupportedArchive("the member is encrypted with a zip password", path=name)
    if method not in (zf.STORED, zf.DEFLATED) or flags & zf.PATCHED:
        raise UnsupportedArchive(f"the member is compressed with {_METHODS.get(method, f'method {method}')}", path=name)
    if disk not in (0, zf.FULL16):
        raise UnsupportedArchive("the zip is split into several volumes", path=name)
    _refuse_special(mode, fields, name)
    if attributes & zf.DOS_VOLUME_LABEL:
        raise AmbiguousArchive("the member is marked as a volume label, which unzip skips", path=name)
    if size and (is_directory or stat.S_ISDIR(mode) or attributes & zf.DOS_DIRECTORY):
        raise AmbiguousArchive("a directory entry has content", path=name)
    if not is_directory and (not name or written.endswith(("/.", "\\."))):
        raise UnsafeMember("a file has no name", path=written)
    if method == zf.STORED and size != packed_size:
        raise AmbiguousArchive("a stored member has two different sizes", path=name)
    return zf.Member(
        name,
        size=size,
        packed_size=packed_size,
        crc=crc,
        method=method,
        flags=flags,
        executable=bool(mode & stat.S_IXUSR) and not is_directory,
        is_directory=is_directory,
        offset=offset,
    )


def _refuse_special(mode: int, fields: dict[int, bytes], name: str) -> None:
    """Two extra fields carry a mode of their own, which unzip and libarchive prefer to the directory's."""
    if zf.LIBARCHIVE_EXTRA in fields:
        raise AmbiguousArchive("the member has a second set of attributes", path=name)
    for each in (mode, int.from_bytes(fields.get(zf.ASI_UNIX_EXTRA, b"")[4:6], "little")):
        if stat.S_IFMT(each) in _SPECIAL_FILES:
            raise UnsafeMember(f"the member is a {_SPECIAL_FILES[stat.S_IFMT(each)]}", path=name)


def _extra_fields(extra: bytes, raw_name: bytes) -> dict[int, bytes]:
    fields: dict[int, bytes] = {}
    at = 0
    while at + zf.EXTRA.size <= len(extra):
        tag, length = zf.EXTRA.unpack_from(extra, at)
        at += zf.EXTRA.size + length
        if at > len(extra):
            raise DamagedArchive("an extra field is cut short", path=raw_name.decode("utf-8", "replace"))
        if tag in fields and tag in (zf.ZIP64_EXTRA, zf.UNICODE_PATH_EXTRA, zf.ASI_UNIX_EXTRA):
            raise AmbiguousArchive("the member has two sizes, names or modes", path=raw_name.decode("utf-8", "replace"))
        fields[tag] = extra[at - length : at]
    return fields


def _widen(values: list[int], fields: dict[int, bytes], name: str) -> list[int]:
    """Replace each saturated value with the next one of the Zip64 field."""
    field = fields.get(zf.ZIP64_EXTRA)
    if field is None:
        return values
    wide = iter(struct.unpack_from(f"<{len(field) // 8}Q", field))
    widened = [next(wide, -1) if value == zf.FULL32 else value for value in values]
    if -1 in widened:
        raise DamagedArchive("the Zip64 field is cut short", path=name)
    return widened


def _unicode_path(raw_name: bytes, fields: dict[int, bytes]) -> str | None:
    """Info-ZIP's second name, which is safe only as another spelling of the first."""
    field = fields.get(zf.UNICODE_PATH_EXTRA, b"")
    if len(field) <= 5:
        return None
    name = field[5:].decode("utf-8", "replace")
    if field[1:5] == struct.pack("<I", zlib.crc32(raw_name)):
        for code_page in _CODE_PAGES:
            if raw_name.decode(code_page, "replace") == name:
                return name
    raise AmbiguousArchive(f"the member has a second name, {name}", path=raw_name.decode("utf-8", "replace"))


def _decode_name(raw_name: bytes, flags: int, fields: dict[int, bytes], remarks: Remarks) -> str:
    second = _unicode_path(raw_name, fields) if fields else None
    if raw_name.isascii():
        return sys.intern(raw_name.decode("ascii"))  # shared with the manifest
    name = None
    with suppress(UnicodeDecodeError):
        name = raw_name.decode("utf-8")
    if flags & zf.UTF8_NAME:
        if name is None or second not in (None, name):
            raise AmbiguousArchive("the name is marked as UTF-8 but is not", path=raw_name.decode("utf-8", "replace"))
        return name
    if name is not None and second in (None, name):
        remarks.add(Quirk.NAME_ENCODING, "the name is UTF-8 but not marked as such", path=name)
        return name
    name = second or raw_name.decode("cp437")
    guess = "" if second else "; it was read as code page 437, so letters outside ASCII may be wrong"
    remarks.add(Quirk.NAME_ENCODING, f"the name is not UTF-8{guess}", path=name)
    return name


def _read_local(source: Source, member: zf.Member, raw_name: bytes) -> int:
    """Compare the local header with the directory, set `data_offset`, and return where the member ends."""
    header = source.read(member.offset, zf.LOCAL.size + len(raw_name))
    magic, _version, flags, method, _time, _date, crc, packed_size, size, name_length, extra_length = zf.LOCAL.unpack_from(header)
    if magic != zf.LOCAL_MAGIC:
        raise DamagedArchive("the member's local header is broken", path=member.name)
    if name_length != len(raw_name) or header[zf.LOCAL.size :] != raw_name:
        raise _disagrees("name", member)
    if method != member.method or (flags ^ member.flags) & (_FLAGS_THAT_MATTER | (0 if raw_name.isascii() else zf.UTF8_NAME)):
        raise _disagrees("method or flags", member)
    fields = _extra_fields(source.read(member.offset + len(header), extra_length), raw_name) if extra_length else {}
    if fields:
        size, packed_size = _widen([size, packed_size], fields, member.name)
        _refuse_special(0, fields, member.name)
        second = _unicode_path(raw_name, fields)
        if second is not None and safe_name(second) != member.name:
            raise _disagrees("name", member)
    member.data_offset = member.offset + len(header) + extra_length
    end: int = member.data_offset + member.packed_size
    local, central = (crc, packed_size, size), (member.crc, member.packed_size, member.size)
    if not flags & zf.HAS_DESCRIPTOR:
        if local != central:
            raise _disagrees("CRC or size", member)
        return end
    if any(value not in (0, expected) for value, expected in zip(local, central)):
        raise _disagrees("CRC or size", member)
    return end + _descriptor_length(source, end, member, announces_zip64=zf.ZIP64_EXTRA in fields)


def _descriptor_length(source: Source, offset: int, member: zf.Member, *, announces_zip64: bool) -> int:
    """Writers differ on the magic. Wide sizes need a reason, or a streaming reader would stop at their surplus bytes."""
    found = source.read(offset, max(0, min(24, source.size - offset)))
    largest = max(member.size, member.packed_size)
    forms = [struct.pack("<IQQ", member.crc, member.packed_size, member.size)] if announces_zip64 or largest >= zf.FULL32 else []
    if largest <= zf.FULL32:
        forms.append(struct.pack("<III", member.crc, member.packed_size, member.size))
    for form in (*(zf.DESCRIPTOR_MAGIC + form for form in forms), *forms):
        if found.startswith(form):
            return len(form)
    raise AmbiguousArchive("the data descriptor disagrees with the zip directory", path=member.name)


def _disagrees(what: str, member: zf.Member) -> AmbiguousArchive:
    return AmbiguousArchive(f"the local header disagrees with the zip directory on the {what}", path=member.name)
