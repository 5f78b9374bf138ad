import json
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.kinds import KINDS, InvalidInput, Problem
from tests.kinds.examples import example_result
from tests.methods.samples import quick
from tests.support import ROOT

each_kind = pytest.mark.parametrize("kind", KINDS.values(), ids=list(KINDS))
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["family", "start", "shape_bounds", "x"]), inner, max_size=2)
    ),
    max_leaves=6,
)


@each_kind
def test_the_example_computes_to_plain_json_and_reports_progress(kind):
    shares = []
    result = kind.compute(kind.example(), lambda share, step: shares.append(share))
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    assert shares and all(0 <= share <= 1 for share in shares)


@each_kind
def test_a_validated_input_can_be_stored_and_computed_again(kind):
    stored = kind.validate(kind.example()).model_dump(mode="json")
    assert kind.compute(stored) == example_result(kind.name)


@each_kind
def test_the_schemas_forbid_unknown_keys(kind):
    for model in (kind.input_model, kind.result_model):
        assert model.model_json_schema()["additionalProperties"] is False


def test_validating_loads_neither_scipy_nor_django():
    code = (
        "import sys, apps.methods, apps.kinds\n"
        "for kind in apps.kinds.KINDS.values(): kind.validate(kind.example())\n"
        "print([name for name in ('scipy', 'django') if name in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"


@each_kind
@quick
@given(data=st.data(), value=json_values)
def test_any_value_in_any_field_gives_a_result_or_a_plain_refusal(kind, data, value):
    key = data.draw(st.sampled_from(list(kind.input_model.model_fields)))
    example = kind.example() | ({"effort": 0.01} if kind.name == "schedule" else {})
    try:
        assert kind.compute(example | {key: value}).keys() == kind.result_model.model_fields.keys()
    except InvalidInput as error:
        assert str(error).isprintable()
        assert "Input should" not in str(error)


def test_a_misspelt_key_leads_the_message():
    with pytest.raises(InvalidInput) as error:
        KINDS["fit"].validate({"age": [1]})
    assert error.value.problems == [
        Problem(("age",), "is not a known key (did you mean ages?)"),
        Problem(("ages",), "is required"),
    ]


def test_the_message_stays_short_and_free_of_terminal_escapes():
    with pytest.raises(InvalidInput) as error:
        KINDS["fit"].validate({"\x1b[2J\x9b": 1, "ages": ["\x1b" + "x" * 9999] * 1000})
    assert str(error.value).isprintable()
    assert len(str(error.value)) < 700
