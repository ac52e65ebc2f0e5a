"""The `[[requirements]]` tables."""

from verify.case.section import Section


class Requirement(Section):
    id: str
