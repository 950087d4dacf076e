"""Gets content into a resource: upload in a form that the server takes, poll, compare."""

from __future__ import annotations

import re
import time
from collections.abc import Iterable

from ..errors import RemoteError
from ..http.client import Body, HttpError, reason_in
from ..http.multipart import as_form
from ..http.pace import processing_time
from .sol005_collection import Collection, Content, Resource
from .sol005_slot import BUSY

_FIRST_POLL, _SLOWEST_POLL = 0.1, 5.0
# A server that wants a form says 415, or misses the field (400, 422), or stumbles over its absence (500).
_MAY_WANT_A_FORM = (400, 415, 422, 500)
_MAY_MEAN_A_TWIN = (400, 403, 409, 422, 500)
_ABOUT_THE_FORM = re.compile(r"multi.?part|media.?type|content.?type|form.data|['\"]file['\"]", re.IGNORECASE)
_ABOUT_A_TWIN = re.compile(
    r"already|duplicat|unique|conflict|clash|collid|collision|previously|已存在|重复"
    r"|\b(same|another|twice|taken|occupied|in use)\b"
    r"|(?<!not )(?<!n't )(?<!non-)\bexist(s|ing|e|iert)?\b"
    r"|Integrity(Error|Violation|ConstraintViolation)",  # a database's unique key, as SQLAlchemy, Spring and JDBC name it
    re.IGNORECASE,
)


class OnboardingFailed(RemoteError):
    """The server took the upload, and then did not onboard it."""

    def __init__(self, state: str, reason: str, status: object) -> None:
        said = f": {reason}" if reason else f" without a reason, leaving it {state}"
        super().__init__(f"the orchestrator refused the package{said}")
        self.reason = reason
        self.status = status


def is_about_the_package(error: Exception) -> bool:
    """Whether the server may have refused what is in the package, and not its size, its form or the login."""
    return isinstance(error, OnboardingFailed) or (isinstance(error, HttpError) and error.status in _MAY_MEAN_A_TWIN)


def may_blame_a_twin(error: Exception, descriptor_id: str, twins: Iterable[Resource]) -> bool:
    """Whether the refusal could be due to another package of the same id. SOL005 has no code for that."""
    if not isinstance(error, (OnboardingFailed, HttpError)) or not is_about_the_package(error):
        return False
    is_vague = isinstance(error, OnboardingFailed) and (not error.reason or error.status == 500)
    words = re.findall(r"[\w-]+", error.reason)
    # A resource id that is a mere number could be a line or a size.
    names_one = any(twin["id"] in words and not twin["id"].isdigit() for twin in twins)
    says_so = descriptor_id in error.reason or bool(_ABOUT_A_TWIN.search(error.reason))
    return is_vague or error.status == 409 or names_one or says_so


def _is_about_the_form(error: HttpError) -> bool:
    return error.status == 415 or (error.status in _MAY_WANT_A_FORM and bool(_ABOUT_THE_FORM.search(error.reason)))


def _is_about_a_twin(error: HttpError) -> bool:
    return error.status in _MAY_WANT_A_FORM and bool(_ABOUT_A_TWIN.search(error.reason))


class Uploader:
    """Fills resources of one collection, and remembers which form of upload the server takes."""

    def __init__(self, collection: Collection, form: str, name: str) -> None:
        """`form` is the option `upload`."""
        self._collection = collection
        self._client = collection.client
        self._form = form
        self._file_name = name if name.endswith((".csar", ".zip")) else f"{name}.zip"  # servers go by the ending

    def fill(self, resource: Resource, content: Content) -> Resource:
        """Return the resource once it holds the content."""
        collection, url = self._collection, self._collection.url_of(resource)
        self._upload(resource, content)
        patience = self._client.connection.timeout + processing_time(content.size)
        resource = self.wait(resource, patience, just_uploaded=True)
        state = collection.state(resource)
        if state in BUSY:
            raise RemoteError(f"onboarding is still {state} after {patience} s", "Raise timeout.", path=url)
        if not collection.is_done(resource):
            details = resource.get(collection.api.failure)
            status = details.get("status") if isinstance(details, dict) else None
            shown = self._client.without_secrets
            raise OnboardingFailed(shown(state), shown(reason_in(details)), status)
        if not collection.holds(resource, content):
            raise RemoteError("the orchestrator holds other bytes than were sent", "Run again.", path=url)
        return resource

    def _upload(self, resource: Resource, content: Content) -> None:
        raw = Body("application/zip", content.size, content.chunks)
        multipart = as_form("file", self._file_name, raw)
        try:
            self._send(resource, content, multipart if self._form == "multipart" else raw)
        except HttpError as refusal:
            if self._form != "auto" or not self._is_worth_a_form(resource, refusal):
                raise
            try:
                self._send(resource, content, multipart)
            except HttpError as error:
                if _is_about_the_form(refusal) or _is_about_a_twin(error):
                    self._form = "multipart"
                    raise
                refusal.message += f"; as multipart, {error.message}"
                raise refusal from error
            self._form = "multipart"
        if self._form == "auto":
            self._form = "raw"

    def _is_worth_a_form(self, resource: Resource, refusal: HttpError) -> bool:
        if refusal.status not in _MAY_WANT_A_FORM or _is_about_a_twin(refusal):
            return False
        return self._collection.state(self._collection.read(resource)) == "CREATED"

    def _send(self, resource: Resource, content: Content, body: Body) -> None:
        """A passing fault counts only if the content did not arrive after all."""
        collection = self._collection
        is_revision = collection.is_done(resource)

        def attempt() -> None:
            try:
                collection.upload(resource, body)
            except HttpError as error:
                error.transient &= not (_is_about_the_form(error) or _is_about_a_twin(error))
                if not error.transient:
                    raise
                now = self.wait(resource, self._client.connection.timeout + processing_time(content.size))
                if collection.is_done(now) and (not is_revision or collection.holds(now, content)):
                    return
                if collection.state(now) == "ERROR" and now.get(collection.api.failure):
                    return  # it arrived, and the resource says why it was refused
                error.transient = is_revision or collection.state(now) == "CREATED"
                raise

        self._client.retrying(attempt)

    def wait(self, resource: Resource, patience: float, *, just_uploaded: bool = False) -> Resource:
        """Return the resource once it is at rest, or as it is when the time is up."""
        deadline, pause = time.monotonic() + patience, _FIRST_POLL
        may_not_have_started = just_uploaded and not self._collection.api.refuses_silently
        while True:
            resource = self._collection.read(resource)
            state = self._collection.state(resource)
            may_not_have_started &= state == "CREATED"
            if not (state in BUSY or may_not_have_started) or time.monotonic() >= deadline:
                return resource
            time.sleep(pause)
            pause = min(pause * 1.5, _SLOWEST_POLL)
