"""The tables and values that `fieldheights` returns."""

from __future__ import annotations

from ...reports.colours import BLUE, GREY
from ...reports.map_styles import PLAIN, ByRule, ByValue, Rule, suspects
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.shapes import Geometry
from ...tables.records.levelling import SETUPS
from ..data.importobservations import H_KIND, RECORD
from ..framework.outputs import FileOutput, TableOutput, ValueOutput
from ..levelling.closures import LOOP_LENGTH, OBSERVED, ROUTE
from ..levelling.tolerances import ALLOWED, BY_VERDICT, PASSED
from ..networks.statistics import OUTLIER, RESIDUAL, SD_OBS, W_TEST

H_FIELD = Column("h_field", "The height that the instrument recorded, or else that the file gives", "m")
ROLE = Column(
    "role", "known, station, benchmark, turning_point, target, side_shot, backsight or listed", kind=str
)
PART = Column("part", "The connected part of the job, from 1; NULL if no observation reaches it", kind=int)
CHECKED = Column("checked", "1 if a second route, control or round checks the height, else 0", kind=int)
DATUM = Column(
    "datum",
    "What its part is held on: your heights (known), a height of the file (file), or a stand-in (local)",
    kind=str,
)
PLACED = Column("placed", "Where the position is from: the file, or provisional from the sights", kind=str)
OUTPUT = TableOutput(
    "OUTPUT",
    "Heights",
    Geometry.POINT,
    (
        *(columns.ID, columns.H_ADJ, columns.SD_H, H_FIELD, ROLE, PART, CHECKED, DATUM),
        *(columns.EASTING, columns.NORTHING, PLACED, H_KIND, columns.NOTE),
    ),
    ByValue(
        columns.SD_H,
        known='"role" = \'known\' OR ("sd_h" = 0 AND "datum" IS NOT \'local\')',
        origin='"sd_h" = 0 AND "datum" IS \'local\'',
        minor="\"role\" IN ('turning_point', 'side_shot')",
    ),
)

KIND = Column(
    "kind",
    "Kind of observation: sight, orientation, setup, side_shot, or a difference that the file gives",
    kind=str,
)
ROUNDS = Column("rounds", "Number of rounds in a sight", kind=int)
USED = Column("used", "1 if it is adjusted; 0 if it is only compared, or left out", kind=int)
LEFT_OUT = Column("left_out", "1 if you have left it out", kind=int)
KEY = Column("key", "The entry for LEAVE_OUT that leaves this observation out", kind=str)
OUTPUT_OBSERVATIONS = TableOutput(
    "OUTPUT_OBSERVATIONS",
    "Observations",
    Geometry.LINE,
    (
        *(columns.FROM_ID, columns.TO_ID, KIND, columns.DH, RESIDUAL, SD_OBS, W_TEST, columns.REDUNDANCY),
        *(OUTLIER, USED, LEFT_OUT, columns.LENGTH, ROUNDS, columns.FILE, RECORD, KEY, columns.NOTE),
    ),
    ByRule(
        (
            Rule("not adjusted", '"used" = 0', GREY, dashed=True),
            Rule("adjusted", '"used" = 1', BLUE),
            suspects('"outlier" = 1'),
        )
    ),
)

GIVEN = Column("h_given", "The height that you or the file gave", "m")
SOURCE = Column(
    "source",
    "Where the height is from: known (yours), keyed_in, carried (computed by the instrument) or stand_in",
    kind=str,
)
HELD = Column("held", "1 if the adjustment holds this height", kind=int)
MISS = Column(
    "miss",
    "The height from the observations and the other held heights, minus the given height",
    "m",
    is_small=True,
)
OUTPUT_CONTROL = TableOutput(
    "OUTPUT_CONTROL",
    "Control",
    Geometry.POINT,
    (columns.ID, GIVEN, SOURCE, HELD, MISS, ALLOWED, PASSED, columns.FILE, RECORD),
    BY_VERDICT,
    by_default=False,
    restates_stations=True,
)

LOOP_KIND = Column("kind", "loop, section that was levelled twice, or line between held heights", kind=str)
LOOPS = TableOutput(
    "LOOPS",
    "Loops",
    Geometry.LINE,
    (ROUTE, LOOP_KIND, LOOP_LENGTH, SETUPS, OBSERVED, ALLOWED, PASSED),
    BY_VERDICT,
    by_default=False,
)

REASON = Column(
    "reason",
    "Why they may be one: same_name, closes (joining them closes a loop) or same_height (in the file)",
    kind=str,
)
DIFFERENCE = Column("difference", "The height of from_id minus that of to_id", "m", is_small=True)
SAME_ENTRY = Column("same", "The entry of SAME that joins them", kind=str)
OUTPUT_PAIRS = TableOutput(
    "OUTPUT_PAIRS",
    "Points that may be one",
    Geometry.LINE,
    (columns.FROM_ID, columns.TO_ID, REASON, DIFFERENCE, SAME_ENTRY, columns.FILE, RECORD),
    PLAIN,
    by_default=False,
)

OUTPUT_GAMA = FileOutput(
    "OUTPUT_GAMA",
    "Observations for GNU Gama",
    "The points and the observations in use, as the XML of gama-local, in metres.",
    ("gkf", "xml"),
)
OUTPUT_PNEZD = FileOutput(
    "OUTPUT_PNEZD",
    "Points as PNEZD",
    "Id, northing, easting, height and description, which marks a provisional position.",
    ("csv", "txt"),
)

UNCHECKED = ValueOutput("UNCHECKED", "Number of heights that nothing checks")
PARTS = ValueOutput("PARTS", "Number of parts that no observation connects")
ACCURACY = ValueOutput("ACCURACY", "Error of one pointing of the total station", unit="″")
ACCURACY_SOURCE = ValueOutput(
    "ACCURACY_SOURCE", "Source of the error of one pointing: user, file, scatter or default", is_text=True
)
