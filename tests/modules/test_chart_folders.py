"""Which folders of a package count as unpacked charts."""

import pytest

from plugins.module_utils._core.package.chart_folders import ChartFolders
from plugins.module_utils._core.package.contents import Contents, NoFiles, Overlay
from plugins.module_utils._core.streams.limits import Limits

CHART = b"apiVersion: v2\nname: a\nversion: 1.0.0\n"


def folders_of(files):
    return ChartFolders(Contents(Overlay(NoFiles(), files), Limits()))


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"F/a/Chart.yaml": b"", "F/a/templates/x.yaml": b""}, ["F/a"]),
        ({"F/a/Chart.yaml": CHART}, ["F/a"]),
        ({"a/Chart.yaml": CHART, "a/charts/b/Chart.yaml": CHART, "a-b/Chart.yaml": CHART}, ["a", "a-b"]),
        ({"F/a/Chart.yaml": b"name: Sales\naxis: time\n"}, []),
        ({"F/a/values.yaml": b"", "F/a/templates/x.yaml": b""}, []),
    ],
)
def test_a_chart_folder_has_more_than_the_name_of_one_file(files, expected):
    assert list(folders_of(files)) == expected


def test_a_file_belongs_to_the_outermost_chart():
    folders = folders_of({"a/Chart.yaml": CHART, "a/charts/b/Chart.yaml": CHART})
    assert [folders.holding(name) for name in ("a/charts/b/new", "a/new", "a.sig.cms", "ab/new")] == ["a", "a", None, None]
