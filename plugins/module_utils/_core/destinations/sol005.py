"""Onboards a package: look up by descriptor id, create, upload, poll, compare."""

from __future__ import annotations

import time
from collections.abc import Mapping
from contextlib import suppress

from ..errors import Conflict, CsarError, RemoteError
from ..http.client import HttpError, reason_in
from .destination import Publication, conflict
from .parcel import Parcel
from .sol005_collection import Collection, Resource, includes

# Marks a resource as ours while it has no descriptor yet, so that a later run takes it up and leaves others' alone.
OWNER_KEY = "nfv_csar_descriptor_id"
_BUSY = ("UPLOADING", "PROCESSING")
_FIRST_POLL, _SLOWEST_POLL = 0.1, 5.0


class Orchestrator:
    def __init__(self, collection: Collection, descriptor_id: str, name: str, user_data: Mapping[str, object], *, check_mode: bool) -> None:
        self._collection = collection
        self._api = collection.api
        self._descriptor_id = descriptor_id
        self._name = name
        self._user_data = user_data
        self._check_mode = check_mode

    def _state(self, resource: Resource) -> str:
        return str(resource.get(self._api.state))

    def _publication(self, resource: Resource, *, changed: bool, existed: bool) -> Publication:
        return Publication(changed, str(resource["id"]), self._collection.url_of(resource), self._state(resource), existed)

    def _onboarded(self) -> list[Resource]:
        rows = self._collection.search("eq", self._api.identity, self._descriptor_id)
        ours = {row["id"]: row for row in rows if row.get(self._api.identity) == self._descriptor_id and self._state(row) in self._api.done}
        return [self._collection.read(row) for row in ours.values()]

    def _unfinished(self) -> list[Resource]:
        """What earlier runs left for this descriptor."""
        rows = {row["id"]: row for row in self._collection.search("neq", self._api.state, self._api.done[0])}
        whole = (
            row if "userDefinedData" in row else self._collection.read(row)
            for row in rows.values()
            if self._state(row) not in self._api.done
        )
        return [row for row in whole if includes(row.get("userDefinedData"), {OWNER_KEY: self._descriptor_id})]

    def publish(self, parcel: Parcel, *, replace: bool) -> Publication:
        onboarded = self._onboarded()
        if not onboarded and not self._check_mode:  # an interrupted run's upload may be just finishing
            settled = [self._wait(resource) for resource in self._unfinished() if self._state(resource) in _BUSY]
            onboarded = [resource for resource in settled if self._state(resource) in self._api.done]
        same = next((resource for resource in onboarded if self._collection.holds(resource, parcel)), None)
        if same is not None:
            return self._publication(same, changed=self._update_user_data(same), existed=True)
        if onboarded and not replace:
            raise conflict(f"{self._collection.url_of(onboarded[0])} ({self._api.identity} {self._descriptor_id})", by_name=False)
        self._ensure_unused(onboarded)
        parcel.ensure_intact()
        if onboarded:
            parcel.ensure_acceptable(self._api.nfvo)
        if self._check_mode:
            return Publication(True, existed=bool(onboarded))
        resource = self._collection.client.retrying(self._empty_resource)
        removed = False
        try:
            for old in onboarded:
                self._remove(old)
                removed = True
            return self._publication(self._fill(resource, parcel), changed=True, existed=bool(onboarded))
        except CsarError as error:
            if removed:
                error.hint = f"The old package is deleted already. {error.hint}"
            with suppress(CsarError):  # the next run takes up what cannot be removed now
                self._remove(self._collection.read(resource))
            raise

    def withdraw(self) -> Publication:
        resources = [*self._onboarded(), *self._unfinished()]
        self._ensure_unused(resources)
        for resource in () if self._check_mode else resources:
            self._remove(resource)
        return (
            self._publication(resources[0], changed=True, existed=True)._replace(onboarding_state=None) if resources else Publication(False)
        )

    def _update_user_data(self, resource: Resource) -> bool:
        changes = {key: value for key, value in self._user_data.items() if not includes(resource.get("userDefinedData"), {key: value})}
        if changes and not self._check_mode:
            self._collection.modify(resource, {"userDefinedData": changes})
        return bool(changes)

    def _ensure_unused(self, resources: list[Resource]) -> None:
        for resource in resources:
            if resource.get(self._api.usage_state) == "IN_USE":
                raise Conflict("the package is in use", "Terminate its instances first.", path=self._collection.url_of(resource))

    def _remove(self, resource: Resource) -> None:
        switch = self._api.operational_state
        if switch is None or resource.get(switch) != "ENABLED":
            self._collection.delete(resource)
            return
        self._collection.modify(resource, {switch: "DISABLED"})
        try:
            self._ensure_unused([self._collection.read(resource)])  # it could be instantiated until a moment ago
            self._collection.delete(resource)
        except CsarError:
            with suppress(CsarError):
                self._collection.modify(resource, {switch: "ENABLED"})
            raise

    def _empty_resource(self) -> Resource:
        """Safe to repeat: a POST whose reply was lost is found here, not sent again."""
        reusable = None
        for resource in self._unfinished():
            if reusable is None and self._state(resource) == "CREATED":
                reusable = resource
            else:
                self._collection.delete(resource)
        if reusable is None:
            return self._collection.create({**self._user_data, OWNER_KEY: self._descriptor_id}, self._name)
        self._update_user_data(reusable)
        return reusable

    def _fill(self, resource: Resource, parcel: Parcel) -> Resource:
        api, url = self._api, self._collection.url_of(resource)
        self._collection.client.retrying(lambda: self._upload(resource, parcel))
        resource = self._wait(resource, just_uploaded=True)
        state = self._state(resource)
        if state in api.done:
            if not self._collection.holds(resource, parcel):
                raise RemoteError("the orchestrator holds other bytes than were sent", "Run again.", path=url)
            return resource
        if state in _BUSY:
            raise RemoteError(
                f"onboarding is still {state} after {self._collection.client.connection.timeout} s", "Raise timeout.", path=url
            )
        reason = self._collection.client.without_secrets(reason_in(resource.get(api.failure)))
        if reason:
            raise RemoteError(f"the orchestrator refused the package: {reason}", path=parcel.source.path)
        causes = "; ".join(parcel.likely_causes(api.nfvo))
        hint = f"The likely cause: {causes}." if causes else "Its own log has the cause."
        raise RemoteError(f"the orchestrator refused the package without a reason, leaving it {state}", hint, path=parcel.source.path)

    def _upload(self, resource: Resource, parcel: Parcel) -> None:
        """Safe to repeat: a failure counts only if the content did not arrive after all."""
        try:
            self._collection.upload(resource, parcel)
        except HttpError as error:
            if not error.transient or self._state(self._wait(resource)) not in self._api.done:
                error.transient = error.transient and self._state(self._collection.read(resource)) == "CREATED"
                raise

    def _wait(self, resource: Resource, *, just_uploaded: bool = False) -> Resource:
        """Return the resource once it is at rest, or as it is when the time is up."""
        deadline, pause = time.monotonic() + self._collection.client.connection.timeout, _FIRST_POLL
        may_not_have_started = just_uploaded and not self._api.refuses_silently
        while True:
            resource = self._collection.read(resource)
            may_not_have_started &= self._state(resource) == "CREATED"
            if not (self._state(resource) in _BUSY or may_not_have_started) or time.monotonic() >= deadline:
                return resource
            time.sleep(pause)
            pause = min(pause * 1.5, _SLOWEST_POLL)
