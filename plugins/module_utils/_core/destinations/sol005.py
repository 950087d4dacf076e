"""Decides what an orchestrator needs: nothing, an onboarding, a replacement or a removal."""

from __future__ import annotations

from collections.abc import Mapping

from ..errors import CsarError
from ..http.client import HttpError
from .destination import Publication, conflict
from .parcel import Parcel
from .sol005_collection import NO_SUCH_METHOD, Resource, includes
from .sol005_replacement import Replacement
from .sol005_slot import BUSY, Slot
from .sol005_upload import OnboardingFailed, Uploader


class Orchestrator:
    """A destination that knows a package by its descriptor's id."""

    def __init__(self, slot: Slot, uploader: Uploader, user_data: Mapping[str, object], *, check_mode: bool) -> None:
        self._slot = slot
        self._collection = slot.collection
        self._api = slot.collection.api
        self._uploader = uploader
        self._user_data = user_data
        self._check_mode = check_mode

    def _publication(self, resource: Resource, *, changed: bool, existed: bool) -> Publication:
        url, state = self._collection.url_of(resource), self._collection.state(resource)
        return Publication(changed, str(resource["id"]), url, state, existed)

    def publish(self, parcel: Parcel, *, replace: bool) -> Publication:
        with self._slot.accounting():
            onboarded = self._slot.onboarded() or self._just_finishing()
            same = next((resource for resource in onboarded if self._collection.holds(resource, parcel)), None)
            if same is not None:
                # A replacement that was interrupted may have left the old package beside it.
                twins = [resource for resource in onboarded if replace and resource is not same]
                stale = [resource for resource in twins if not self._collection.holds(resource, parcel)]
                changes = [self._update_user_data(same), self._remove(stale)]
                return self._publication(same, changed=any(changes), existed=True)
            if onboarded and not replace:
                place = f"{self._collection.url_of(onboarded[0])} ({self._api.identity} {self._slot.descriptor_id})"
                raise conflict(place, by_name=False)
            self._slot.ensure_unused(onboarded)
            parcel.ensure_intact()
            if onboarded:
                parcel.ensure_acceptable(self._api.nfvo)
            if self._check_mode:
                return Publication(True, existed=bool(onboarded))
            return self._publication(self._onboard(parcel, onboarded), changed=True, existed=bool(onboarded))

    def _just_finishing(self) -> list[Resource]:
        """An interrupted run's upload may be about to succeed."""
        if self._check_mode:
            return []
        busy = [resource for resource in self._slot.unfinished() if self._collection.state(resource) in BUSY]
        settled = [self._uploader.wait(resource, self._collection.client.connection.timeout) for resource in busy]
        return [resource for resource in settled if self._collection.is_done(resource)]

    def _onboard(self, parcel: Parcel, olds: list[Resource]) -> Resource:
        try:
            if not olds:
                return self._add(parcel)
            resource = Replacement(self._slot, self._uploader, parcel, self._user_data).replace(olds)
        except OnboardingFailed as error:
            error.path = parcel.source.path
            if not error.reason:
                causes = "; ".join(parcel.likely_causes(self._api.nfvo))
                advice = f"The likely cause: {causes}." if causes else "Its own log has the cause."
                error.hint = f"{advice} {error.hint}"
            raise
        if self._api.revises:  # the resource is the old one, with the old data
            self._update_user_data(resource)
        return resource

    def _add(self, parcel: Parcel) -> Resource:
        resource = self._slot.empty_resource(self._user_data)
        try:
            return self._uploader.fill(resource, parcel)
        except (CsarError, OSError):
            self._slot.discard(resource)
            raise

    def withdraw(self) -> Publication:
        with self._slot.accounting():
            resources = [*self._slot.onboarded(), *self._slot.unfinished()]
            if not self._remove(resources):
                return Publication(False)
        return self._publication(resources[0], changed=True, existed=True)._replace(onboarding_state=None)

    def _remove(self, resources: list[Resource]) -> bool:
        self._slot.ensure_unused(resources)
        for resource in () if self._check_mode else resources:
            self._slot.remove(resource)
        return bool(resources)

    def _update_user_data(self, resource: Resource) -> bool:
        held = resource.get("userDefinedData")
        changes = {key: value for key, value in self._user_data.items() if not includes(held, {key: value})}
        if changes and not self._check_mode:
            try:
                self._collection.modify(resource, {"userDefinedData": changes})
            except HttpError as error:
                if error.status in NO_SUCH_METHOD:
                    error.hint = "This server cannot change user_data. Leave it as it was, or remove the package and publish it again."
                raise
        return bool(changes)
