"""Writes one simulated total station's job in each format of the field controllers and office programs."""

from dataclasses import dataclass

import numpy as np
from station_files import observe

PLACES = {
    "A": (1000.0, 5000.0, 100.0),
    "B": (1400.0, 5300.0, 131.25),
    "C": (1900.0, 4900.0, 87.5),
    "P1": (1030.0, 5040.0, 103.125),
    "P2": (1350.0, 5390.0, 122.0),
}
PLAN = {"A": ["B", "C", "P1"], "B": ["A", "C", "P2"]}


@dataclass
class Shot:
    """Angles are in degrees, and lengths in the job's unit."""

    target: str
    face: int
    direction: float
    zenith: float
    slope: float
    prism: float


@dataclass
class SimulatedJob:
    """The first station with its east, north and height, and each setup's station, height and shots."""

    first: str
    place: tuple
    setups: list


def simulate(places=PLACES, plan=PLAN, metres=1.0):
    """Each target is sighted in both faces. The job's unit has so many `metres`."""
    setups = []
    for number, (station, targets) in enumerate(plan.items()):
        instrument, shots = 1.45 + 0.1 * (number % 3), []
        for place, target in enumerate(targets):
            prism = 1.3 + 0.25 * (place % 3)
            direction, zenith, slope = observe(places[station], places[target], instrument, prism)
            direction, zenith = np.degrees([direction, zenith])
            shots.append(Shot(target, 1, direction, zenith, slope / metres, prism / metres))
            shots.append(
                Shot(target, 2, (direction + 180) % 360, 360 - zenith, slope / metres, prism / metres)
            )
        setups.append((station, instrument / metres, shots))
    first = next(iter(plan))
    return SimulatedJob(first, tuple(value / metres for value in places[first]), setups)


def dms(degrees, form="{}.{:02}{:02}{:02}"):
    whole, hundredths = divmod(round(degrees * 360_000), 360_000)
    return form.format(whole, hundredths // 6000, hundredths % 6000 // 100, hundredths % 100)


def rw5(job, unit=1):
    east, north, height = job.place
    lines = ["JB,NMtest,DT01-01-2026,TM08:00:00", f"MO,AD0,UN{unit},SF1.00000000,EC0,EO0.0,AU0"]
    lines.append(f"SP,PN{job.first},N {north:.4f},E {east:.4f},EL{height:.4f},--nail, bent")
    for station, instrument, shots in job.setups:
        lines.append(f"OC,OP{station},N ,E ,EL,--")
        for shot in shots:
            angles = f"AR{dms(shot.direction)},ZE{dms(shot.zenith)}"
            lines.append(f"LS,HI{instrument:.5f},HR{shot.prism:.5f}")
            lines.append(f"F{' DR'[shot.face]},OP{station},FP{shot.target},{angles},SD{shot.slope:.4f},--x")
    return "\n".join(lines) + "\n"


def nikon(job, unit="Metres"):
    east, north, height = job.place
    lines = ["CO,Nikon RAW data format V2.00", f"CO,Dist Units: {unit}", "CO,Angle Units: DDDMMSS"]
    lines += [
        "CO,Zero VA: Zenith",
        "CO,Coord Order: NEZ",
        f"MP,{job.first},,{north:.4f},{east:.4f},{height:.4f},",
    ]
    for station, instrument, shots in job.setups:
        lines.append(f"ST,{station},,,,{instrument:.5f},0.0000,0.0000")
        for shot in shots:
            readings = f"{shot.prism:.5f},{shot.slope:.4f},{dms(shot.direction)},{dms(shot.zenith)}"
            lines.append(f"F{shot.face},{shot.target},{readings},10:00:00")
    return "\n".join(lines) + "\n"


def fbk(job, unit="METER"):
    east, north, height = job.place
    lines = [f"UNITS {unit} DMS", f'NEZ "{job.first}" {north:.4f} {east:.4f} {height:.4f} "nail"']
    for station, instrument, shots in job.setups:
        lines.append(f'STN "{station}" {instrument:.5f}')
        for shot in shots:
            readings = f"{dms(shot.direction)} {shot.slope:.4f} {dms(shot.zenith)}"
            lines += [f"PRISM {shot.prism:.5f}", f'F{shot.face} VA "{shot.target}" {readings} "x"']
    return "\n".join(lines) + "\n"


def starnet(job, unit="Meters"):
    east, north, height = job.place
    lines = [f".UNITS {unit}", f"C {job.first} {north:.4f} {east:.4f} {height:.4f} ! ! ! 'nail"]
    for station, instrument, shots in job.setups:
        lines.append(f"DB {station}")
        for shot in shots:
            direction, zenith = (
                dms(angle, "{}-{:02}-{:02}.{:02}") for angle in (shot.direction, shot.zenith)
            )
            lines.append(
                f"DM {shot.target} {direction} {shot.slope:.4f} {zenith} {instrument:.5f}/{shot.prism:.5f}"
            )
        lines.append("DE")
    return "\n".join(lines) + "\n"


def elements(**values):
    return "".join(
        f"<{name}/>" if value == "" else f"<{name}>{value}</{name}>" for name, value in values.items()
    )


def record(kind, key, **values):
    return f'<{kind}Record ID="{key}" TimeStamp="2026-01-01T08:00:00">{elements(**values)}</{kind}Record>'


def grid(east, north, height):
    return elements(North=north, East=east, Elevation=height)


def job_file(*records, best=None):
    points = "".join(
        elements(Point=elements(Name=name, Grid=grid(*place))) for name, place in (best or {}).items()
    )
    body = "\n".join(records)
    return f"<JOBFile>\n<FieldBook>\n{body}\n</FieldBook>\n<Reductions>{points}</Reductions></JOBFile>\n"


def jobxml(job, ppm=40.0, constant=-0.034):
    """The distances are raw, so they lack the `ppm` and the prism's `constant`."""
    records = [
        record(
            "Point", "p", Name=job.first, Method="Coordinates", SurveyMethod="KeyedIn", Grid=grid(*job.place)
        ),
        record("Atmosphere", "a", PPM=ppm, ApplyPPMToRawDistances="true"),
    ]
    prisms = {shot.prism for _, _, shots in job.setups for shot in shots}
    records += [
        record("Target", f"t{prism}", PrismConstant=constant, TargetHeight=prism) for prism in sorted(prisms)
    ]
    for station, instrument, shots in job.setups:
        records.append(
            record("Station", station, StationName=station, TheodoliteHeight=instrument, AtmosphereID="a")
        )
        for shot in shots:
            raw = (shot.slope - constant) / (1 + 1e-6 * ppm)
            circle = elements(HorizontalCircle=shot.direction, VerticalCircle=shot.zenith, EDMDistance=raw)
            references = {"StationID": station, "TargetID": f"t{shot.prism}"}
            records.append(
                record(
                    "Point",
                    len(records),
                    Name=shot.target,
                    Method="DirectReading",
                    Circle=circle,
                    **references,
                )
            )
    return job_file(*records)


def rec500(*lines):
    """Each line is a list of points with their heights. The level stands 1.5 m above the higher of two."""
    rows = []

    def row(information, first="", second="", third=""):
        values = [
            f"{value[:2]}{value[2:]:>{width}}" for value, width in ((first, 12), (second, 13), (third, 9))
        ]
        rows.append(
            f"{len(rows) % 9999 + 1:>7} {information:<27} {values[0]:<14} {values[1]:<15} {values[2]}"
        )

    for number, points in enumerate(lines, 1):
        row(f"Start-Line         BF{number % 10000:>6}")
        row(f"{points[0][0]:>8}", third=f"Z {points[0][1]:.4f}")
        for (back, back_height), (fore, fore_height) in zip(points, points[1:]):
            axis = max(back_height, fore_height) + 1.5
            row(f"{back:>8}", f"Rb{axis - back_height:.5f}", "HD20.000")
            row(f"{fore:>8}", f"Rf{axis - fore_height:.5f}", "HD20.000")
        row("End-Line")
    return "\n".join(rows) + "\n"


WRITERS = {"rw5": rw5, "jobxml": jobxml, "starnet": starnet, "nikon": nikon, "fbk": fbk}
