"""The table of plant models. A new species is one file, and a new model is one module and one entry."""

from ..species.reading import FILES, shipped
from .shrubs.broadleaf import BROADLEAF
from .shrubs.chamise import CHAMISE
from .shrubs.juniper import JUNIPER
from .shrubs.species_model import model_of_species
from .trees.deciduous import DECIDUOUS
from .trees.lignum import LIGNUM

_WITH_PAPER_FORMS = (CHAMISE, JUNIPER)
_OF_FILES = (
    model_of_species(shipped(name))
    for name in FILES
    if all(name != model.name for model in _WITH_PAPER_FORMS)
)
MODELS = {
    model.name: model for model in (*_WITH_PAPER_FORMS, *_OF_FILES, BROADLEAF, DECIDUOUS, LIGNUM)
}
