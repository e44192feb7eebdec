"""The density of sulphuric acid in water. We hold it at 20 °C alone."""

from methods.physics.numerics import interpolate

AT_C = 20
#: Per cent by mass and kg/m³, as tabulated in the CRC Handbook.
# fmt: off
_ROWS = (
    (0, 998.2), (0.5, 1001.6), (1, 1004.9), (2, 1011.6), (3, 1018.3), (4, 1025.0), (5, 1031.8),
    (6, 1038.5), (7, 1045.3), (8, 1052.2), (9, 1059.1), (10, 1066.1), (11, 1073.1), (12, 1080.2),
    (13, 1087.4), (14, 1094.7), (15, 1102.0), (16, 1109.4), (17, 1116.9), (18, 1124.5), (19, 1132.1),
    (20, 1139.8), (22, 1155.4), (24, 1171.4), (26, 1187.2), (28, 1203.1), (30, 1219.1), (32, 1235.3),
    (34, 1251.8), (36, 1268.5), (38, 1285.5), (40, 1302.8), (42, 1320.5), (44, 1338.6), (46, 1357.0),
    (48, 1375.9), (50, 1395.2), (52, 1414.9), (54, 1435.1), (56, 1455.8), (58, 1477.0), (60, 1498.7),
    (62, 1520.0), (64, 1542.1), (66, 1564.6), (68, 1587.4), (70, 1610.5), (72, 1633.8), (74, 1657.4),
    (76, 1681.0), (78, 1704.3), (80, 1727.2), (82, 1749.1), (84, 1769.3), (86, 1787.2), (88, 1802.2),
    (90, 1814.4), (92, 1824.0), (94, 1831.2), (96, 1835.5), (98, 1836.1), (100, 1830.5),
)
# fmt: on
#: The density peaks near 98 %, and falls past it.
_RISING = tuple((density, pct) for pct, density in _ROWS if pct <= 98)
SPAN_KG_M3 = _RISING[0][0], _RISING[-1][0]


def density_kg_m3(mass_pct: float) -> float:
    """Linear between the table's rows."""
    return interpolate(_ROWS, mass_pct)


def mass_pct(density: float) -> float:
    """The weakest solution of this density, kg/m³, which must lie within `SPAN_KG_M3`."""
    return interpolate(_RISING, density)
