"""The cases of the rules that only a build applies."""

from types import SimpleNamespace

from tests.support import trees
from tests.support.modules import attempt

from .subjects import Case


def building(_pki):
    options = {"src": trees.write(trees.tree()), "dest": "src/dist/main.csar"}
    return SimpleNamespace(options=options, judge=lambda: attempt("build", **options))


CASES = {
    "secret.variable": Case(building, lambda _subject: trees.write({"vars.yml": "onboard_token: abc\n"})),
    "source.left-out": Case(building, lambda _subject: trees.write({"dist/notes.txt": ""})),
    "source.unused-exclude": Case(building, lambda subject: subject.options.update(exclude=["*.bak"])),
}
