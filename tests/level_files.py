"""Writes what a digital level would record along lines whose true heights are known."""

AXIS = 1.5  # metres above the mean of a setup's two points


def readings(first, second):
    half = round((second - first) / 2, 5)
    return AXIS + half, AXIS + half - (second - first)


def gsi(*lines, from_zero=False):
    """Each line is a list of (name, height). The level starts from the first height, or from 0."""

    def word(head, metres):
        return f"{head}{round(metres * 1e5):+017}"

    blocks = []
    for line in lines:
        shift = line[0][1] if from_zero else 0
        blocks += [("41", "?......1"), ("11", line[0][0], word("83..18", line[0][1] - shift))]
        for (start, first), (end, second) in zip(line, line[1:]):
            back, fore = readings(first, second)
            blocks.append(("11", start, word("32...8", 25), word("331.08", back)))
            blocks.append(("11", end, word("32...8", 25), word("332.08", fore)))
            blocks.append(("11", end, word("573..8", 0), word("83..08", second - shift)))
    rows = (
        " ".join([f"*{kind}{row % 10000:04}+{name:0>16}", *words])
        for row, (kind, name, *words) in enumerate(blocks)
    )
    return "\n".join(rows) + "\n"


def m5_record(information, *values):
    def block(value):
        return f"{value[0]:<3}{value[1]:>14.5f} m   " if value else " " * 22

    return f"For M5|Adr     1|{information:<31}|" + "|".join(map(block, [*values, (), (), ()][:3])) + "| \n"


def dini_point(name, *values):
    return m5_record(f"KD1 {name:>8}{1:>19}", *values)


def dini(*lines, method="BF", with_heights=True):
    text = ""
    for line in lines:
        text += m5_record(f"TO  Start-Line {method:>10}     1") + dini_point(
            line[0][0], (), (), ("Z", line[0][1])
        )
        for (start, first), (end, second) in zip(line, line[1:]):
            back, fore = readings(first, second)
            for staff in method:
                name, reading = (start, ("Rb", back)) if staff == "B" else (end, ("Rf", fore))
                text += dini_point(name, reading, ("HD", 25))
            text += dini_point(end, (), (), ("Z", second)) if with_heights else ""
        text += m5_record("TO  End-Line                  1")
    return text
