"""Each `[[strategies]]` table names a strategy and holds its keys."""

import json
import re
from functools import cached_property
from typing import Annotated

from pydantic import AfterValidator, ConfigDict

from verify.case.section import Section, Switch


def _kind(name: str) -> str:
    return name if ":" in name else re.sub(r"[\s_]+", "-", name.strip().lower())


class StrategyTable(Section):
    """`kind` picks the strategy, which validates the other keys."""

    model_config = ConfigDict(extra="allow")

    kind: Annotated[str, AfterValidator(_kind)]
    """A built-in or installed strategy, or a class of your own as "module:Class"."""
    after_arrival: Switch = False
    """Wait until an acquisition has reached its orbit."""

    @cached_property
    def keys_json(self) -> str:
        """Return the strategy's own keys as JSON."""
        return json.dumps(self.model_extra, default=str)
