import pytest

from apps.schedules import inputs
from tests.intervals.conftest import text_of
from tests.methods.schedule.systems import EXAMPLE

HEAD = "component,subsystem,scale,shape\n"


def figures(system):
    return {block.name: (block.subsystem, block.figures) for block in inputs.blocks_of(system)}


@pytest.fixture
def empty(build):
    system = build(unit="days")
    system.blocks.all().delete()
    return system


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_an_export_reads_back_as_it_was(pages, build, form):
    odd = EXAMPLE["components"][0] | {
        "id": "=1+1",
        "subsystem": "پمپ\u200cچی",
        "shape": 2.125,
        "age": 7,
        "r0": 0.999,
    }
    source, target = build(components=[odd, *EXAMPLE["components"]]), build()
    pages.upload(target, pages.get("export", source, format=form).content)
    assert figures(target) == figures(source)


def test_a_file_as_people_save_it_with_other_names_and_units(pages, empty):
    text = "Line 4;;;;;\n\nID;Sub-system;Eta (weeks);Beta;PM time (h);Cost of replacement;Notes\n"
    text += "A;Pumps;10;2,5;6;1.200,50;x\n"
    page = pages.upload(empty, text.encode("utf-16"))
    assert figures(empty) == {
        "A": ("Pumps", {"scale": 70, "shape": 2.5, "pm_time": 0.25, "cost_replace": 1200.5})
    }
    assert 'These columns were not used: "Notes"' in text_of(page)


def test_a_known_name_changes_only_the_files_columns(pages, tiny):
    before = figures(tiny)
    pages.upload(tiny, HEAD + "a,1,99,3\n")
    assert figures(tiny) == {"a": ("1", before.pop("A")[1] | {"scale": 99, "shape": 3})} | before
    pages.upload(tiny, HEAD + "a,1,99,3\n", remove_others="on")
    assert list(figures(tiny)) == ["a"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "A,1,9,2\nB,1,-9,2\n", 'Line 3, column "scale": This must be above 0'),
        (HEAD + "A,1,9,2\nB,1,9,steep\n", 'Line 3, column "shape": "steep" is not a number'),
        (HEAD + "A,1,9,2\na,1,9,2\n", '"a" is on line 2 too'),
        (HEAD + "A,1,9,2\nB,,9,2\n", 'Line 3, column "subsystem": every row needs a name'),
        (HEAD + "A,1,900 h,2\n", "this is in hours, but the system counts in days"),
        ("component,subsystem,repair cost (USD)\nA,1,9\n", "is in USD, but the plant counts in EUR"),
        ("component,subsystem,scale,scale\nA,1,9,8\n", 'Several columns are called "scale"'),
        ("component,scale\nA,9\n", 'There is no column "subsystem"'),
        (HEAD + "".join(f"C{n},1,9,2\n" for n in range(1001)), "from 1 to 1000 components"),
    ],
    ids=range(9),
)
def test_a_fault_is_named_and_nothing_is_imported(pages, empty, text, message):
    assert message in text_of(pages.upload(empty, text))
    assert not empty.blocks.exists()
