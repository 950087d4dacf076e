"""A file as the one field of a form (RFC 7578), streamed."""

from __future__ import annotations

import re
import secrets
from itertools import chain

from .client import Body


def as_form(field: str, file_name: str, content: Body) -> Body:
    boundary = secrets.token_hex(24)  # random, so that no package can hold it
    plain_name = re.sub(r"[^A-Za-z0-9._-]", "_", file_name)  # servers disagree on every escape
    head = (
        f"--{boundary}\r\n"
        f'Content-Disposition: form-data; name="{field}"; filename="{plain_name}"\r\n'
        f"Content-Type: {content.content_type}\r\n\r\n"
    ).encode()
    tail = f"\r\n--{boundary}--\r\n".encode()
    size = len(head) + content.size + len(tail)
    return Body(f"multipart/form-data; boundary={boundary}", size, lambda: chain([head], content.chunks(), [tail]))
