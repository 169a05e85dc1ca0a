"""The columns that algorithms read, and the results that several of them write."""

from .column import ANGLE, SMALL_ANGLE, Column

# Stations
ID = Column(
    "id",
    "Station id",
    kind=str,
    aliases="point_id station_id point station punkt punktnummer punktnr pnr pkt nummer nr number no",
)
NAME = Column("name", "Station name", kind=str, aliases="label punktname bezeichnung")
HEIGHT = Column(
    "height",
    "Height of the mark",
    "m",
    aliases="höhe hohe elevation elev altitude ortho_height orthometric_height h z",
)
LON = Column("lon", "Longitude, WGS84", "°", aliases="longitude long lng länge")
LAT = Column("lat", "Latitude, WGS84", "°", aliases="latitude breite", points_north=True)
EASTING = Column(
    "easting", "Easting in the CRS", aliases="east e rechtswert rechts ostwert ost x", is_on_grid=True
)
NORTHING = Column(
    "northing",
    "Northing in the CRS",
    aliases="north n hochwert hoch nordwert nord y",
    is_on_grid=True,
    points_north=True,
)
FIXED = Column("fixed", "1 for a known point, 0 for a new one", kind=int, aliases="fix known fest festpunkt")
IN_DATUM = Column("in_datum", "1 for the points whose mean height a free network keeps", kind=int)
SD_HEIGHT = Column("sd_height", "Error of a known height", "m", aliases="sigma_height m_höhe", is_small=True)
GRAVITY = Column("gravity", "Observed gravity", "mGal", aliases="g_obs schwere g")
XI = Column("xi", "Deflection of the vertical, north", "″", aliases="ξ", heading="Deflection, north")
ETA = Column("eta", "Deflection of the vertical, east", "″", aliases="η", heading="Deflection, east")
SD_XI = Column("sd_xi", "Error of xi", "″", aliases="sigma_xi m_xi")
SD_ETA = Column("sd_eta", "Error of eta", "″", aliases="sigma_eta m_eta")
ASTRO_LAT = Column(
    "astro_lat", "Astronomical latitude", "°", aliases="lat_astro astro_breite", points_north=True
)
ASTRO_LON = Column("astro_lon", "Astronomical longitude", "°", aliases="lon_astro astro_länge")
LINE_ID = Column("line_id", "The line that the station belongs to", kind=str, aliases="line linie zug")

# Observations
FROM_ID = Column(
    "from_id", "Observer's station", kind=str, aliases="from standpunkt von station start stpkt backsight"
)
TO_ID = Column(
    "to_id", "Target's station", kind=str, aliases="to zielpunkt nach ziel target end zpkt foresight"
)
USE = Column("use", "Write no to leave the row out. An empty cell means yes.", kind=int, aliases="verwenden")
SET_ID = Column("set_id", "Set or round of observations", kind=str, aliases="set round satz runde")
TIME = Column(
    "time",
    "Local time, such as 2025-06-21 14:30 or 21.6.2025 14:30",
    kind=str,
    aliases="datetime zeit uhrzeit",
)
ZENITH = Column(
    "zenith",
    "Zenith distance",
    ANGLE,
    aliases="zenitdistanz zenitwinkel zenith_angle zenith_distance zenit vertical_angle vert_angle "
    "vertikalwinkel za vz va v z",
)
ELEV_ANGLE = Column(
    "elev_angle",
    "Angle above the horizon, which you may give in place of the zenith distance",
    ANGLE,
    aliases="elevation_angle altitude_angle inclination höhenwinkel",
)
SD_ZENITH = Column("sd_zenith", "Error of the zenith distance", SMALL_ANGLE, aliases="sigma_zenith sd_z m_z")
DIRECTION = Column("direction", "Horizontal direction", ANGLE, aliases="richtung hz bearing")
SD_DIR = Column("sd_dir", "Error of the direction", SMALL_ANGLE, aliases="sd_direction m_r")
ANGLE_UNIT = Column("angle_unit", "Unit of the angles", kind=str, aliases="winkeleinheit")
SLOPE_DIST = Column(
    "slope_dist", "Slope distance", "m", aliases="slope_distance schrägdistanz schrägstrecke schrägentfernung"
)
SD_DIST = Column("sd_dist", "Error of the distance", "m", aliases="sd_distance sigma_dist m_d", is_small=True)
HORIZ_DIST = Column(
    "horiz_dist",
    "Horizontal distance: the arc at the observer's level",
    "m",
    aliases="horizontal_distance horizontaldistanz horizontalstrecke hd",
)
GRID_DIST = Column("grid_dist", "Distance on the grid of the stations' CRS", "m", aliases="grid_distance")
INST_H = Column(
    "inst_h", "Instrument height", "m", aliases="instrument_height inst_height inst_ht instrumentenhöhe ih hi"
)
TARGET_H = Column(
    "target_h",
    "Target height",
    "m",
    aliases="target_height prism_height reflector_height rod_height "
    "zielhöhe reflektorhöhe prismenhöhe target_ht prism_ht rod_ht th zh ht hr rh",
)
RAW_ZENITH = Column("raw_zenith", "Zenith distance as read, the mean of the faces", ANGLE, copy_of="zenith")
RAW_DIST = Column("raw_dist", "Slope distance as read", "m", copy_of="slope_dist")
RAW_INST_H = Column("raw_inst_h", "Instrument height as given", "m", copy_of="inst_h")
RAW_TARGET_H = Column("raw_targ_h", "Target height as given", "m", copy_of="target_h")
RAW_SD_ZENITH = Column(
    "raw_sd_z", "Error of the zenith distance before centring", SMALL_ANGLE, copy_of="sd_zenith"
)
RAW_SD_DIST = Column("raw_sd_d", "Error of the distance before centring", "m", copy_of="sd_dist")
RAW_SD_MARK = Column("raw_sd_m", "The value of SD_MARK with which the sight was centred", "m")
K = Column("k", "Refraction coefficient", aliases="refraktionskoeffizient")
RADIUS = Column("radius", "The Earth's radius along the sight", "m", aliases="earth_radius erdradius")
WEIGHT = Column("weight", "Weight of the observation", aliases="gewicht")
DH = Column(
    "dh",
    "Height difference: the height of to_id minus that of from_id",
    "m",
    aliases="height_difference höhenunterschied delta_h Δh elev_diff",
    heading="Height difference",
)
SD_DH = Column(
    "sd_dh", "Error of the height difference", "m", aliases="sigma_dh m_dh stdev sigma", is_small=True
)
LENGTH = Column("length", "Length", "m", aliases="länge strecke distance dist")

# Weather, at the instrument or at both ends
TEMP = Column("temp", "Air temperature at the instrument", "°C", aliases="temp_from temperature temperatur")
WET = Column(
    "wet", "Wet-bulb temperature at the instrument", "°C", aliases="wet_from wet_bulb feuchttemperatur"
)
HUMIDITY = Column("humidity", "Relative humidity at the instrument", "%", aliases="humid_from rh feuchte")
PRES = Column(
    "pres", "Air pressure at the instrument", "hPa or Torr", aliases="pres_from pressure luftdruck druck"
)
TEMP_TO = Column("temp_to", "Air temperature at the target", "°C")
WET_TO = Column("wet_to", "Wet-bulb temperature at the target", "°C")
HUMID_TO = Column("humid_to", "Relative humidity at the target", "%", aliases="humidity_to")
PRES_TO = Column("pres_to", "Air pressure at the target", "hPa or Torr")

# Results
FILE = Column("file", "Name of the field file", kind=str)
NOTE = Column("note", "Why a row has no result, or what to know about it", kind=str)
COVERAGE = Column("coverage", "The share for which the DEM has heights, from 0 to 1", heading="Share covered")
VISIBLE = Column("visible", "1 if the sight is clear, 0 if it is blocked, NULL if that is unknown", kind=int)
CLEARANCE = Column("clearance", "Least height of the ray above the ground; negative if blocked", "m")
EQUIV_H = Column("equiv_h", "Equivalent height of a clear ray above the ground", "m")
TC = Column(
    "tc", "Terrain correction: the terrain's upward pull at the station", "mGal", heading="Terrain correction"
)
TC_HALF = Column(
    "tc_half",
    "The terrain's upward pull at half the station's height",
    "mGal",
    heading="Pull at half height",
)
TC_FOOT = Column(
    "tc_foot",
    "The terrain's upward pull at sea level, below the station",
    "mGal",
    heading="Pull at sea level",
)
TC_MEAN = Column(
    "tc_mean",
    "The terrain's upward pull, averaged along the plumb line",
    "mGal",
    heading="Mean pull on the plumb line",
)
TOPO_XI = Column(
    "topo_xi", "The terrain's deflection of the vertical, north", "″", heading="Deflection, north"
)
TOPO_ETA = Column(
    "topo_eta", "The terrain's deflection of the vertical, east", "″", heading="Deflection, east"
)
H_ADJ = Column("h_adj", "Adjusted height", "m")
SD_H = Column("sd_h", "Standard deviation of the height", "m", heading="Error of the height", is_small=True)
K_ADJ = Column("k_adj", "Refraction coefficient found")
SD_K = Column(
    "sd_k", "Standard deviation of the refraction coefficient", heading="Error of the refraction coefficient"
)
DELTA = Column(
    "delta", "Refraction angle: true minus observed zenith distance", SMALL_ANGLE, heading="Refraction angle"
)
SD_DELTA = Column(
    "sd_delta",
    "Standard deviation of the refraction angle",
    SMALL_ANGLE,
    heading="Error of the refraction angle",
)
GRADIENT = Column("gradient", "Temperature gradient that k implies", "K/m", heading="Temperature gradient")
SD_GRAD = Column(
    "sd_grad", "Standard deviation of the temperature gradient", "K/m", heading="Temperature gradient: error"
)
REDUNDANCY = Column("redundancy", "Share of an error that shows in the residual, 0 to 1")
MDB = Column("mdb", "Least gross error that the test would find", "m", is_small=True)
POINT_ERR = Column("point_err", "Mean point error", "m", is_small=True)

POSITION = (LON, LAT, EASTING, NORTHING)
DEFLECTION = (XI, ETA, SD_XI, SD_ETA)
TERRAIN_PULLS = (TC, TC_HALF, TC_FOOT, TC_MEAN)
