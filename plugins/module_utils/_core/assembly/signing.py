"""One signing of one package: its plan, and what the rules say of it. csar_sign and csar_build share it."""

from __future__ import annotations

import os
from datetime import datetime, timezone
from typing import TYPE_CHECKING, Any, NamedTuple

from ..package.evidence import check_artifact_signatures
from ..package.package import Package
from ..package.signatures import Signatures
from ..package.survey import Survey
from ..rules import consumers, judge, signatures, trust
from ..rules.rule import Problem
from .signatory import SigningStyle, with_key
from .signing_plan import SigningPlan
from .wrapping import Wrapping

if TYPE_CHECKING:
    from ..crypto.keys import Identity


class SigningOrder(NamedTuple):
    """Who signs, how, and into which file."""

    identity: Identity
    style: SigningStyle
    option: int
    dest: str

    def check_certificates(self) -> list[Problem]:
        return list(trust.check_own_certificates(self.identity.certificates, datetime.now(timezone.utc)))


class Signing:
    """Hand `plan` and `wrapping` to a Pipeline. Each check says when it can run."""

    def __init__(self, order: SigningOrder, package: Package, found: Signatures, previous: Package | None) -> None:
        """`found` are the package's present signatures, and `previous` is what the output holds now."""
        self._order = order
        self._package = package
        self._found = found
        signatory = with_key(order.identity, order.style)
        self.plan = SigningPlan(package, found, signatory, previous)
        self.wrapping = Wrapping(package, signatory, self.plan.algorithm, previous) if order.option == 2 else None

    def signed_package(self) -> Package:
        """The output as the rules will see it, once the pipeline is sealed."""
        file_name = os.path.basename(self._order.dest)
        if self.wrapping is None:
            return Package(self.plan.contents, file_name)
        return Package(self.plan.contents, self.wrapping.package, self.wrapping.planned(file_name))

    def check_output(self, signed: Package) -> list[Problem]:
        nfvo = self._order.style.nfvo
        made = Signatures(signed, of_artifacts=False)
        made.check_manifest()
        return [
            *judge.check_structure(signed, nfvo),
            *signatures.check_form(signed, made.index),
            *signatures.check_matches([made.of_manifest]),
            *consumers.check_signing_for(nfvo, signed, filter(None, [made.of_manifest])),
        ]

    def check_earlier_signatures(self, survey: Survey) -> list[Problem]:
        """Those that are kept or replaced, once every file has been read."""
        # A signed manifest or wrapper has vouched for the old signer's artifact signatures already.
        vouched = self._package.security_option is not None
        replaced = [] if vouched else [each for each in self._found.of_artifacts if each.path in self.plan.removed]
        check_artifact_signatures(self._package, self._found, survey, [*self.plan.kept, *replaced])
        return [*signatures.check_matches(self.plan.kept), *signatures.check_matches(replaced, signatures.REPLACED_INVALID)]

    def result(self) -> dict[str, Any]:
        identity = self._order.identity
        return {"signer": identity.certificate.summary(), "timestamp": identity.time_stamp()}
