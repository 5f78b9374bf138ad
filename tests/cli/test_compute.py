import json
import subprocess
import sys

import pytest

from apps.kinds import KINDS
from maintsite.cli import main
from tests.kinds.examples import example_result
from tests.support import ROOT

TEXT = '{\n"ages": [5, 9, 12],\n"unit": "journées"\n}\n'


@pytest.fixture
def compute(tmp_path, capsys):
    def run(content, kind="fit"):
        path = tmp_path / "input.json"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return main(["compute", kind, str(path)]), *capsys.readouterr()

    return run


@pytest.mark.parametrize("kind", list(KINDS))
def test_it_prints_the_result_and_nothing_else(compute, kind):
    status, out, err = compute(json.dumps(KINDS[kind].example()), kind)
    assert (status, json.loads(out), err) == (0, example_result(kind), "")


def test_it_reads_standard_input_and_writes_no_file(tmp_path):
    command = [sys.executable, str(ROOT / "maintsite" / "__main__.py"), "compute", "fit", "-"]
    done = subprocess.run(command, input=TEXT.encode("utf-16"), cwd=tmp_path, capture_output=True, check=True)
    assert (json.loads(done.stdout)["failures"], done.stderr, list(tmp_path.iterdir())) == (3, b"", [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_it_reads_files_as_windows_saves_them(compute, encoding):
    assert compute(TEXT.replace("\n", "\r\n").encode(encoding)) == compute(TEXT)


def test_no_estimate_is_a_result(compute):
    status, out, _ = compute('{"ages": [5], "failed": [false]}')
    assert (status, json.loads(out)["fits"]["weibull"]) == (0, None)


REFUSALS = {
    "is empty": " \n",
    "input: must be an object, got a list": "[1]",
    "line 3, column 1: not valid JSON": '{\r"ages": [1]\r"unit": "h"}',
    "remove the comma": '{"ages": [1, 2,]}',
    "no comments": '{"ages": [1] // hours\n}',
    "straight double quotes": "{'ages': [1]}",
    "in lower case": '{"ages": [1], "failed": [True]}',
    "ends too early": '{"ages": [1',
    "more follows": '{"ages": [1]} {"ages": [2]}',
    'the key "ages" appears more than once': '{"ages": [1], "ages": [2]}',
    "ages[1]: must be a finite number, got NaN": '{"ages": [1, NaN]}',
    "ages[0]: must be a finite number": '{"ages": [' + "9" * 5000 + "]}",
    "nested more than 20": '{"ages": ' + "[" * 30 + "]" * 30 + "}",
    "levels deep": "[" * 100_000,
    "larger than the limit of 20 MB": " " * (20 * 2**20 + 1),
    "line 3: not UTF-8": TEXT.encode("cp1252"),
    "is not a known key": '{"ages": [1], "\\u001b[2J": 1}',
    "unit: must hold only valid Unicode": '{"ages": [1], "unit": "\\ud800"}',
    "input: must hold only valid Unicode": '{"ages": [1], "\\ud800": 1}',
}


@pytest.mark.parametrize("words", list(REFUSALS))
def test_bad_input_gets_one_clear_line_and_status_2(compute, words):
    status, out, err = compute(REFUSALS[words])
    assert (status, out) == (2, "")
    assert words in err
    assert err.removesuffix("\n").isprintable()


@pytest.mark.parametrize("name", ["absent.json", "."])
def test_a_file_that_cannot_be_read_is_named(tmp_path, capsys, name):
    assert main(["compute", "fit", str(tmp_path / name)]) == 2
    assert f"{tmp_path / name}: cannot be read" in capsys.readouterr().err


def test_an_unknown_kind_lists_the_known_ones(capsys):
    with pytest.raises(SystemExit) as stop:
        main(["compute", "fits", "-"])
    assert stop.value.code == 2
    assert "interval" in capsys.readouterr().err
