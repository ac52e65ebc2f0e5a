"""These limits, spellings and text readers serve cases and file formats alike."""
