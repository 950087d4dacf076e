"""Finding, creating and removing the resources of one descriptor id."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress

from ..errors import Conflict, CsarError, explain
from ..http.client import HttpError
from .sol005_collection import GONE, NO_SUCH_METHOD, Collection, Resource, includes

# Marks a resource as ours while it has no descriptor yet, so that a later run takes it up and leaves others' alone.
OWNER_KEY = "nfv_csar_descriptor_id"
BUSY = ("UPLOADING", "PROCESSING")
# A state that is not known to be empty may hold a package.
_LEFTOVER = ("CREATED", "ERROR", *BUSY)


class Slot:
    """All that an orchestrator holds for one descriptor id."""

    def __init__(self, collection: Collection, descriptor_id: str, name: str) -> None:
        self.collection = collection
        self.descriptor_id = descriptor_id
        self._api = collection.api
        self._name = name
        self._has_deleted = False

    def _is_marked(self, resource: Resource) -> bool:
        return includes(resource.get("userDefinedData"), {OWNER_KEY: self.descriptor_id})

    def _is_ours(self, resource: Resource) -> bool:
        identity = resource.get(self._api.identity)
        return identity == self.descriptor_id if identity else self._is_marked(resource)

    def onboarded(self) -> list[Resource]:
        """The resources that hold a whole package."""
        collection = self.collection
        rows = collection.search("eq", self._api.identity, self.descriptor_id)
        if self._api.needs_name:  # a snapshot need not state its id while it is extracted
            rows += self._not_at_rest()
        ours = {row["id"]: row for row in rows if collection.is_done(row) and self._is_ours(row)}
        return [collection.read(row) for row in ours.values()]

    def unfinished(self) -> list[Resource]:
        """What earlier runs left."""
        return [row for row in self._not_at_rest() if not self.collection.is_done(row) and self._is_marked(row)]

    def _leftovers(self) -> list[Resource]:
        return [row for row in self.unfinished() if self.collection.state(row) in _LEFTOVER]

    def _not_at_rest(self) -> list[Resource]:
        collection, at_rest = self.collection, self._api.done[0]
        rows = {row["id"]: row for row in collection.search("neq", self._api.state, at_rest)}
        others = [row for row in rows.values() if collection.state(row) != at_rest]
        whole = (row if "userDefinedData" in row else collection.find(row) for row in others)
        return [row for row in whole if row is not None]

    def empty_resource(self, user_data: Mapping[str, object], name: str | None = None) -> Resource:
        """A POST whose reply was lost is found on the next try, not sent again."""

        def attempt() -> Resource:
            leftovers = self._leftovers()
            fitting = (row for row in leftovers if includes(row.get("userDefinedData"), user_data))
            reusable = next((row for row in fitting if self.collection.state(row) == "CREATED"), None)
            for resource in leftovers:
                if resource is not reusable:
                    self._delete(resource)
            return reusable or self.collection.create({**user_data, OWNER_KEY: self.descriptor_id}, name or self._name)

        return self.collection.client.retrying(attempt)

    def ensure_unused(self, resources: Iterable[Resource]) -> None:
        for resource in resources:
            url = self.collection.url_of(resource)
            if resource.get(self._api.usage_state) == "IN_USE":
                raise Conflict("the package is in use", "Terminate its instances first.", path=url)
            if self.collection.state(resource) == "EXTRACTING":
                raise Conflict("the package is in use: it is EXTRACTING", "Run again when that has ended.", path=url)

    def is_enabled(self, resource: Resource) -> bool:
        return resource.get(self._api.operational_state or "") == "ENABLED"

    def switch(self, resource: Resource, position: str) -> None:
        """Enable or disable. A server without PATCH deletes a package as it is."""
        if self._api.operational_state is None:
            return
        try:
            self.collection.modify(resource, {self._api.operational_state: position})
        except HttpError as error:
            if error.status not in (*NO_SUCH_METHOD, *GONE):
                raise

    def remove(self, resource: Resource) -> None:
        """On a failure, a resource that is still there is enabled again."""
        if not self.is_enabled(resource):
            self._delete(resource)
            return
        try:
            self.switch(resource, "DISABLED")
            self.ensure_unused([self.collection.read(resource)])  # it could be instantiated until a moment ago
            self._delete(resource)
        except CsarError:
            with suppress(CsarError):
                self.switch(resource, "ENABLED")
            raise

    def discard(self, resource: Resource, *, unless_done: bool = False) -> None:
        """Remove what this run created, if that can be done. The next run takes up the rest."""
        for _try in range(2):  # an onboarding may end between the read and the DELETE
            now = None
            with suppress(CsarError):
                now = self.collection.read(resource)
                if not (unless_done and self.collection.is_done(now)):
                    self.remove(now)
                return
            if now is None or self.collection.state(now) not in BUSY:
                return

    def discard_unfinished(self) -> None:
        with suppress(CsarError):
            for resource in self._leftovers():
                self._delete(resource)

    def _delete(self, resource: Resource) -> None:
        self._has_deleted = True
        try:
            self.collection.delete(resource)
        except HttpError as error:
            if not error.transient or self.collection.find(resource) is not None:  # else only the reply was lost
                raise

    @contextmanager
    def accounting(self) -> Iterator[None]:
        """Once a DELETE was sent, a failure also says what the server holds."""
        try:
            yield
        except (CsarError, OSError) as error:
            if not self._has_deleted:
                raise
            raise with_remark(error, self._holdings()) from error.__cause__

    def _holdings(self) -> str:
        subject = f"the id {self.descriptor_id}"
        try:
            resources = [*self.onboarded(), *self.unfinished()]
        except CsarError:
            return f"A DELETE was sent, and the server cannot be asked: for {subject} it may hold the old package, the new one or none."
        held = ", ".join(map(self._described, resources)) or "nothing"
        return f"For {subject}, the server now holds {self.collection.client.without_secrets(held)}."

    def _described(self, resource: Resource) -> str:
        is_disabled = self.collection.is_done(resource) and resource.get(self._api.operational_state or "") == "DISABLED"
        return f"{resource['id']} ({self.collection.state(resource)}{', DISABLED' if is_disabled else ''})"


def with_remark(error: CsarError | OSError, remark: str) -> CsarError:
    """The error, with a sentence at the end of what the user reads."""
    if isinstance(error, OSError):
        return CsarError(explain(error).rstrip(". "), remark)
    error.hint = f"{error.hint} {remark}".lstrip()
    return error
