"""Okabe and Ito's colours, for charts and maps alike."""

BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
RED = "#d55e00"
PINK = "#cc79a7"
SKY = "#56b4e9"
GREY = "#8c8c8c"
BLACK = "#000000"
WHITE = "#ffffff"
EARTH = "#b8a888"
SERIES = (BLUE, ORANGE, GREEN, RED, PINK, SKY, GREY)
DIVERGING = ("#542788", "#8073ac", "#c2bce0", "#fdc987", "#e08214", "#8f4500")  # from sinking to rising
RAMP = ("#fde725", "#5ec962", "#21918c", "#3b528b", "#440154")  # viridis, from yellow to violet
