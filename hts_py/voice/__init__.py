"""A trained voice: speaking, saving, loading and exporting."""

from pathlib import Path

BUILTIN_VOICE = Path(__file__).parent / "builtin" / "slt.htspy"
BUILTIN_BASE = BUILTIN_VOICE.with_name("base.htspy")  # for adaptation
