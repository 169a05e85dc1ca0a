"""The parameters that say how a height network treats refraction."""

from __future__ import annotations

from ...geodesy.adjustment.refraction_models import MODELS, USUAL_SD_LINE, USUAL_SD_SET, RefractionModel
from ...geodesy.constants import ARCSECOND
from ..common import K
from ..framework.parameters import Bundle, Choice, Number, OptionalNumber
from ..framework.topics import Topic

REFRACTION = Choice(
    "REFRACTION",
    "Refraction",
    MODELS,
    "mixed gives the most trustworthy errors. It estimates one k for all sights, and lets each set and each "
    "line differ from it by chance. per_set, per_station and common estimate one k for each set of a "
    "station, for each station, or for all sights. constant estimates nothing: it uses the column k, or "
    "else K. column requires that column. hartl takes k from the height above the sea. hradilek and "
    "hradilek_per_set let k depend on the ray's height above the ground, for each station or for each set.",
    main=True,
    in_dialogs="mixed",
    words={
        "per_set": "One k for each set",
        "per_station": "One k for each station",
        "common": "One k for all sights",
        "constant": "A given k",
        "hartl": "Hartl's k, by height",
        "hradilek": "Hradilek's model for each station",
        "column": "The k column",
        "mixed": "Mixed: by set and by line",
        "hradilek_per_set": "Hradilek's model for each set",
    },
)
K_PRIOR_SD = OptionalNumber(
    "K_PRIOR_SD",
    "Prior error of k",
    None,
    "How far an estimated k is expected to lie from K. With this, a set that has too few sights can still "
    "be solved; try 0.1. With REFRACTION=mixed it applies to the common k, and is 0.5 if you leave it "
    "empty.",
    least=1e-6,
    most=100,
    topic=Topic.REFRACTION,
)
SD_K = Number(
    "SD_K",
    "Error of a k that is not estimated",
    0,
    "It lowers the weights of long sights.",
    least=0,
    most=50,
    topic=Topic.REFRACTION,
)
SD_SET_K = Number(
    "SD_SET_K",
    "Scatter of k from set to set",
    USUAL_SD_SET,
    "Only REFRACTION=mixed uses it. A plan takes this value as it is. An adjustment starts from it, and "
    "estimates a better one.",
    least=1e-4,
    most=10,
    topic=Topic.REFRACTION,
)
SD_LINE = Number(
    "SD_LINE",
    "Lasting refraction of a line [″]",
    round(USUAL_SD_LINE / ARCSECOND, 3),
    "Only REFRACTION=mixed uses it. Each line of sight keeps a refraction angle of its own, and this is "
    "their usual size. An adjustment starts from it, and estimates a better one. 0.972″ is 3 cc.",
    least=1e-3,
    most=100,
    topic=Topic.REFRACTION,
)


def _model(
    name: str, k: float, prior_sd: float | None, sd_k: float, sd_set: float, sd_line: float
) -> RefractionModel:
    return RefractionModel(name, k, prior_sd, sd_k, sd_set, sd_line * ARCSECOND)


REFRACTION_MODEL = Bundle(
    _model, name=REFRACTION, k=K, prior_sd=K_PRIOR_SD, sd_k=SD_K, sd_set=SD_SET_K, sd_line=SD_LINE
)
