import pytest

from maintopt import InputError
from maintopt.formats.json_text import as_json, parse_json


def test_each_record_of_a_list_gets_one_line():
    document = {"name": "a", "jobs": [{"id": "1", "after": ["2"]}, {"id": "2"}], "days": [1, 2]}
    assert as_json(document).splitlines() == [
        "{",
        '  "name": "a",',
        '  "jobs": [',
        '    {"id": "1", "after": ["2"]},',
        '    {"id": "2"}',
        "  ],",
        '  "days": [1, 2]',
        "}",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"jobs": [{"id": "a", "id": "b"}]}', "the field 'id' stands twice"),
        ("[]", "should hold one JSON object"),
        ('{"a": ' + "[" * 20 + "]" * 20 + "}", "nested deeper than the limit of 20"),  # 21 with the object
    ],
)
def test_json_that_is_valid_but_no_document_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_json(text, "plan.json")
