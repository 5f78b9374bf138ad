from apps.methods import life
from apps.methods.policies import PolicyModel
from tests.reference import reference

REFERENCE = reference("policies")
TOLERANCES = REFERENCE["tolerances"]


def model_of(case, **changes):
    given = REFERENCE["inputs"][case]
    parameters = dict(given["life"])
    law = getattr(life, parameters.pop("family").title())(**parameters)
    return PolicyModel(life=law, cost_failure=given["emc"], cost_preventive=given["pmc"], **changes)


def rows_of(table):
    columns = REFERENCE["table_columns"]
    return [dict(zip(columns, row, strict=True)) for row in REFERENCE["tables"][table]["rows"]]
