"""The manual's code fences carry a second word, as in "csv orders.csv". MkDocs takes it only as a title."""

import re

FENCE_WITH_A_NAME = re.compile(r"^```\w+ (\S+)$", re.MULTILINE)


def on_page_markdown(markdown: str, **_: object) -> str:
    return FENCE_WITH_A_NAME.sub(r'```text title="\1"', markdown)
