"""The source model that a config asks for."""

from pydantic import TypeAdapter

from hts_py.config.schema import Excitation
from hts_py.excitation import source_class
from hts_py.excitation.base import Source


def make_source(excitation: Excitation) -> Source:
    kind = source_class(excitation.model)
    return TypeAdapter(kind).validate_python((excitation.model_extra or {}).get(excitation.model, {}))
