"""What a running stage is given, with the type of our config."""

from typing import TypeAlias

from hts_py.config.schema import Config
from hts_py.engine import context

Context: TypeAlias = context.Context[Config]
