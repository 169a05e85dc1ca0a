"""The publications that reports cite. A computation or a choice names them as its `sources`."""

_JOURNAL = "Österreichische Zeitschrift für Vermessungswesen"
ECKER = f"H. Ecker (1924): Über die günstigste Gewichtsverteilung bei Punkteinschaltungen. {_JOURNAL} 22."
HAIDL = f"H. Haidl (1924): Zur trigonometrischen Höhenmessung. {_JOURNAL} 22."
HINZE = (
    "W. J. Hinze et al. (2005): New standards for reducing gravity data: The North American gravity "
    "database. Geophysics 70(4), J25–J32."
)
MADER = (
    "K. Mader (1954): Die orthometrische Schwerekorrektion des Präzisions-Nivellements in den Hohen Tauern. "
    f"{_JOURNAL}, Sonderheft 15."
)
MALY = f"L. Maly (1967): Die örtliche Refraktion. {_JOURNAL} 55, 1–6 and 35–44."
WUNDERLICH = (
    "T. Wunderlich (1985): Die voraussetzungsfreie Bestimmung von Refraktionswinkeln. Geowissenschaftliche "
    "Mitteilungen 26, TU Wien."
)
