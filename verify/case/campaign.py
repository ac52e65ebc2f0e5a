"""The `[campaign]` table."""

from verify.case.section import Section


class CampaignTable(Section):
    pass
