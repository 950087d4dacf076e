"""Puts a new package in the place of an old one, so that a failure leaves one of the two.

1. The new package is offered while the old one is still there. If it is onboarded, the old one
   goes. If it is refused for a cause of its own, nothing was lost.
2. Only if the old one may be in the way is it downloaded and deleted, and the new one sent again.
3. If that fails, the download is onboarded again.

A server that revises a resource in place needs no DELETE, and starts at the download.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import ExitStack

from ..errors import CsarError, RemoteError
from .sol005_backup import Backup, backup_of
from .sol005_collection import Content, Resource
from .sol005_slot import BUSY, Slot, with_remark
from .sol005_upload import OnboardingFailed, Uploader, is_about_the_package, may_blame_a_twin

_LEFT_IN_PLACE = "The old package was left in place."
# Trying it could cost both packages: a server that no longer takes the signer, say, would refuse the old one too.
_IF_IN_THE_WAY = "If it is the cause of the refusal, remove it with state: absent and publish again."


class Replacement:
    """One replacement, from the first upload to the way back."""

    def __init__(self, slot: Slot, uploader: Uploader, content: Content, user_data: Mapping[str, object]) -> None:
        self._slot = slot
        self._collection = slot.collection
        self._uploader = uploader
        self._content = content
        self._user_data = user_data

    def replace(self, olds: list[Resource]) -> Resource:
        if self._collection.api.revises and len(olds) == 1:
            return self._guarded(olds, lambda _has_copy: self._uploader.fill(olds[0], self._content))
        new = self._offered(olds)
        if new is not None:
            self._retire(olds, new)
            return new
        return self._guarded(olds, lambda has_copy: self._swapped(olds, has_copy=has_copy))

    def _offered(self, olds: list[Resource]) -> Resource | None:
        """The new package, onboarded beside the old one. None if the old one may be in the way."""
        resource = None
        try:
            resource = self._slot.empty_resource(self._user_data)
            return self._uploader.fill(resource, self._content)
        except (CsarError, OSError) as error:
            is_in_the_way = may_blame_a_twin(error, self._slot.descriptor_id, olds)
            if resource is not None and (isinstance(error, OnboardingFailed) or not is_in_the_way):
                self._slot.discard(resource)
            if resource is not None and is_in_the_way:
                return None
            is_in_doubt = resource is not None and is_about_the_package(error)
            remark = f"{_LEFT_IN_PLACE} {_IF_IN_THE_WAY}" if is_in_doubt else _LEFT_IN_PLACE
            raise with_remark(error, remark) from error.__cause__

    def _retire(self, olds: list[Resource], new: Resource) -> None:
        """Two packages of one id must not stay, but the new one goes only if an old one is known to be there."""
        for old in olds:
            try:
                self._slot.remove(old)
            except CsarError as error:
                if not self._is_there(old):
                    raise with_remark(error, "The new package is onboarded, and the old one may be deleted.") from error.__cause__
                self._slot.discard(new)
                raise with_remark(error, _LEFT_IN_PLACE) from error.__cause__

    def _is_there(self, resource: Resource) -> bool:
        try:
            return self._collection.find(resource) is not None
        except CsarError:
            return False

    def _swapped(self, olds: list[Resource], *, has_copy: bool) -> Resource:
        resource = self._slot.empty_resource(self._user_data)  # first, as the server may refuse this too
        try:
            for old in olds:
                self._slot.remove(old)
            return self._uploader.fill(resource, self._content)
        except (CsarError, OSError):
            if has_copy or not self._may_have_arrived(resource):  # else it is all that the server has
                self._slot.discard(resource)
            raise

    def _may_have_arrived(self, resource: Resource) -> bool:
        collection = self._collection
        try:
            now = collection.read(resource)
            return collection.holds(now, self._content) if collection.is_done(now) else collection.state(now) in BUSY
        except (CsarError, OSError):
            return True

    def _guarded(self, olds: list[Resource], change: Callable[[bool], Resource]) -> Resource:
        """Make a change that may cost the old packages, with copies of them at hand. `change` is told if there is one."""
        with ExitStack() as stack:
            backups = self._backups(olds, stack)
            _mark(backups, is_spare=False)
            try:
                resource = change(any(backups))
            except (CsarError, OSError) as error:
                remarks = [self._recovered(old, backup) for old, backup in zip(olds, backups)]
                raise with_remark(error, " ".join(dict.fromkeys(remarks))) from error.__cause__
            _mark(backups, is_spare=True)
            return resource

    def _backups(self, olds: list[Resource], stack: ExitStack) -> list[Backup | None]:
        backups = []
        try:
            for old in olds:
                backups.append(stack.enter_context(backup_of(self._collection, old)))
                _mark(backups, is_spare=True)
        except (CsarError, OSError):
            self._slot.discard_unfinished()
            raise
        return backups

    def _recovered(self, old: Resource, backup: Backup | None) -> str:
        """Bring the old package back if it is lost, and say how that went."""
        if backup is None:
            if not self._collection.api.revises and self._is_there(old):
                return _LEFT_IN_PLACE
            fate = "may be overwritten" if self._collection.api.revises else "is deleted already"
            return f"The old package {fate}, and the server offered no download from which to put it back."
        try:
            remark = self._put_back(old, backup)
        except (CsarError, OSError) as error:
            cause = error.message if isinstance(error, CsarError) else error.strerror
            return f"The old package may be deleted already, and could not be put back ({cause}). Its copy is kept in {backup.path}."
        backup.is_spare = True
        return remark

    def _put_back(self, old: Resource, backup: Backup) -> str:
        now = self._collection.find(old)
        if now is not None:
            if not self._collection.api.revises or self._still_holds(now, backup):
                return _LEFT_IN_PLACE
            self._uploader.fill(now, backup)
            return "The old package was put back."
        user_data = old.get("userDefinedData")
        resource = self._slot.empty_resource(user_data if isinstance(user_data, dict) else {}, old.get("name"))
        try:
            resource = self._uploader.fill(resource, backup)
        except (CsarError, OSError):
            self._slot.discard(resource, unless_done=True)
            raise
        if self._slot.is_enabled(resource) and not self._slot.is_enabled(old):
            self._slot.switch(resource, "DISABLED")
        return "The old package was deleted, and then put back under a new resource id."

    def _still_holds(self, resource: Resource, backup: Backup) -> bool:
        try:
            return self._collection.holds(resource, backup)
        except RemoteError:  # OSM may drop the old files when it refuses a revision
            return False


def _mark(backups: list[Backup | None], *, is_spare: bool) -> None:
    for backup in filter(None, backups):
        backup.is_spare = is_spare
