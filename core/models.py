"""The table of plant models. A new one is its own module and one entry here."""

from .growth.deciduous import DECIDUOUS
from .growth.lignum import LIGNUM
from .species.broadleaf import BROADLEAF
from .species.chamise import CHAMISE
from .species.juniper import JUNIPER

MODELS = {model.name: model for model in (CHAMISE, JUNIPER, BROADLEAF, DECIDUOUS, LIGNUM)}
