"""Cuts, shuffles and garbles a job in each format. The outcome is a result or a clear refusal."""

import contextlib
import random

import pytest
from controller_files import PLACES, WRITERS, rec500, simulate

from notebook import run
from plumbline.fieldfiles.instruments import read_survey
from plumbline.geodesy.errors import InputError

LOOP = [("BM1", 100.25), ("1", 101.0), ("BM2", 99.125), ("2", 99.5), ("BM1", 100.25)]
SAMPLES = {name: write(simulate()) for name, write in WRITERS.items()} | {"rec500": rec500(LOOP, LOOP[2:])}
# The records that the simulated job lacks.
MORE = {
    "rw5": """\
BK,OPB,BPA,BS,BC0.0
--Reading 1(D):FPA,HR1.0,AR0.0,ZE60.0,SD10
--Resection:HI1.6,PNF,N 3,E 3,EL9
SS,OPF,FP7,BRN10.0W,CE5,HD8
--Calculated: Z1.0
--Measured: Z1.0
DP,PN7
LS,HR2
GPS,PN8,LA1,LN1,EL52
--GS,PN8,N 5,E 6,EL10
--VSDV:0.017, STATUS:FLOAT
OC,OP8,N 5,E 6,EL11
RS,PNA,CR1.0,ZE80.0,SD9
OC,OPA,EL7
""",
    "starnet": """\
E P1 103.125 0.01
EH Q 5 !
.REFRACTION 0.07
L A-P1 3.125 50 0.001
TB A
T B 10-00-00 10 60-00-00
TE Q
D A-Q 10
V A-Q 60-00-00 !
SS A-B-C 1-00-00 9 80-00-00
.DELTA ON
DV A-R 10 1 & 0.01
V A-S 2
""",
    "nikon": """\
CO,Start of Resection
F1,B,1.0,10,0.0,90.0,10:00:00
RE,F,,3,3,105.4,
ST,F,,A,,1.6,0.0,0.0
CO,TI  INPUT ih 1.5 m
SO,7,8,1.0,10,10.0,80.0,10:00:00,
MC,7,,1,2,3,
CO,C&R correction: 0.132
""",
    "fbk": """\
BS A 0.0
AP ON 7
BD VD 10.0 4 8 5.0
NE SS 1 2 3
MOD ELEV A 7
DEL PTS 6 8
F2 9 1.0 10
""",
}
JUNK = ["", "-", "e99", " ", "\n", '"', "0", "9999999999999999", ",", "<", "/", "*", "!", "²", "nan", "."]


def damage(text, seed):
    chance = random.Random(seed)
    lines = text.split("\n")
    if seed % 4 == 0:
        return text[: chance.randrange(len(text))]
    if seed % 4 == 1:
        first = chance.randrange(len(lines))
        return "\n".join(lines[:first] + chance.choices(lines, k=len(lines) - first))
    for _ in range(chance.randint(1, 6)):
        place = chance.randrange(len(text))
        text = text[:place] + chance.choice(JUNK) + text[place + chance.choice([0, 1, 1, 3, 12]) :]
    return text


@pytest.mark.parametrize("name", SAMPLES)
def test_any_damage_gives_a_survey_or_a_clear_refusal(name):
    read = 0
    for seed in range(400):
        with contextlib.suppress(InputError):
            survey = read_survey(damage(SAMPLES[name] + MORE.get(name, ""), seed).encode())
            assert {*survey.observed, *(entry.name for entry in survey.control)} <= set(survey.points), seed
            read += 1
    assert read > 250


@pytest.mark.parametrize("name", SAMPLES)
def test_any_damage_gives_heights_or_a_clear_refusal(name, tmp_path):
    computed = 0
    for seed in range(12):
        (tmp_path / "job").write_text(damage(SAMPLES[name] + MORE.get(name, ""), seed), encoding="utf-8")
        with contextlib.suppress(InputError):
            computed += bool(run("fieldheights", INPUT=tmp_path / "job").rows())
    assert computed > 6


@pytest.mark.parametrize("name", WRITERS)
def test_a_garbled_number_never_changes_a_height_unseen(name, tmp_path):
    text = SAMPLES[name]
    decimals = [place + 1 for place in range(len(text) // 3, len(text) - 1) if text[place : place + 1] == "."]
    for place in random.Random(1).sample(decimals, 8):
        (tmp_path / "job").write_text(text[:place] + "?" + text[place + 1 :])
        done = run("fieldheights", INPUT=tmp_path / "job")
        held = [row for row in done.rows() if row["id"] in PLACES and row["datum"] == "file"]
        assert [row["h_adj"] for row in held] == pytest.approx(
            [PLACES[row["id"]][2] for row in held], abs=1e-3
        )
        assert done.warnings


@pytest.mark.parametrize(
    "start", ["<JOBFile ", "MO,AD0,UN1\n", "CO,Dist Units: M\n", "STN 1 1\n", "E A 1 !\n"]
)
@pytest.mark.parametrize("filler", ["<", "<!--", "<aRecord ", "1", " ", '"', "1-", "--Measured: ", "V "])
def test_a_long_repetition_ends(start, filler):
    """A pattern that takes quadratic time would need hours for this."""
    with pytest.raises(InputError):
        read_survey((start + filler * (400_000 // len(filler))).encode())
