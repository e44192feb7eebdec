"""The independent computation behind the expected values of some cases in station/cases.

It follows the standards' formulas as printed, and imports nothing of the program.
`python tests/methods/reference_values.py` writes the `.expected.json` files anew.
"""

import json
import tomllib
from itertools import pairwise
from math import exp, hypot, pi, sqrt
from pathlib import Path
from statistics import mean, stdev

CASES = Path(__file__).parents[2] / "station" / "cases"
STEEL, CONCRETE, ALUMINIUM = 12.5e-6, 10e-6, 23e-6
#: ГОСТ Р 8.595, table А.1, by the tens of kg/m³.
TABLE_A1 = {74: 0.00113, 80: 0.00094, 83: 0.00086, 84: 0.00084, 85: 0.00081}


def near(value, within):
    return {"value": round(value, 6), "within": within}


def between_rows(rows, x):
    """The value at x, and the slope there."""
    (x0, y0), (x1, y1) = next((a, b) for a, b in pairwise(rows) if a[0] <= x <= b[0])
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0), (y1 - y0) / (x1 - x0)


def gauged(sheet, level_mm):
    """The table's volume in m³, and the shape factor."""
    dm3, per_cm = between_rows(sheet["tank"]["table_cm_dm3"], level_mm / 10)
    return dm3 / 1000, 1 if sheet.get("upright") else per_cm / 10 * level_mm / dm3


class Oil:
    """Р 50.2.076, by successive approximation. No case is near a limit between groups."""

    def __init__(self, liquid, density):
        self.liquid, self.t, self.p = liquid, density["temperature_c"], density.get("pressure_mpa", 0)
        self.rho = self.rho15 = (
            density["reading_kg_m3"]
            * {
                "density-meter": 1,
                "hydrometer-15": 1 - 23e-6 * (self.t - 15) - 2e-8 * (self.t - 15) ** 2,
                "hydrometer-20": 1 - 25e-6 * (self.t - 20),
            }[density["instrument"]]
        )
        for _ in range(50):
            self.rho15 = self.rho / self.ctl(self.t) * (1 - self.gamma(self.t) * self.p)
        self.to_20 = exp(-self.beta15 * 5 * (1 + 4 * self.beta15))
        self.beta = self.beta15 + 1.6 * self.beta15**2 * (self.t - 15)
        self.tabled = TABLE_A1[int(self.rho // 10)]

    @property
    def beta15(self):
        rho = self.rho15
        product = (346.4228, 0.43884) if rho < 770.9 else (594.5418, 0) if rho < 838.7 else (186.9696, 0.4862)
        k0, k1 = (613.9723, 0) if self.liquid == "crude" else product
        return (k0 + k1 * rho) / rho**2

    def ctl(self, t):
        return exp(-self.beta15 * (t - 15) * (1 + 0.8 * self.beta15 * (t - 15)))

    def gamma(self, t):
        return 1e-3 * exp(-1.6208 + 0.00021592 * t + 870960 / self.rho15**2 + 4209.2 * t / self.rho15**2)

    def squares(self, errors, t):
        """G²·(δρ² + β²·10⁴·ΔTρ²) + β²·10⁴·ΔTv², of (22), (26) and (27)."""
        beta, thermal = self.tabled, self.tabled**2 * 1e4 * errors["temperature_c"] ** 2
        g = (1 + 2 * beta * t) / (1 + 2 * beta * self.t)
        return g**2 * ((100 * errors["density_kg_m3"] / self.rho) ** 2 + thermal) + thermal

    def reduced(self, v15):
        return {
            "density_15_kg_m3": near(self.rho15, 0.001),
            "density_20_kg_m3": near(self.rho15 * self.to_20, 0.001),
            "volume_15_m3": near(v15, 0.0001),
            "volume_20_m3": near(v15 / self.to_20, 0.0001),
        }


def gross(tonnes, error):
    return {"gross_t": near(tonnes, 0.0001), "gross_error_pct": near(error, 0.00001)}


def totals(sheet, tonnes, error, allowed, direct=False):
    """`allowed` is the gross and the net limit of the standard's table."""
    found = {"verdict": "computed" if error <= allowed[0] else "void", **gross(tonnes, error)}
    found["allowed_gross_error_pct"] = near(allowed[0], 0)
    if parts := sheet.get("quality", {}).values():
        left = 1 - sum(part["mass_pct"] for part in parts) / 100
        squares = sum(
            (one["reproducibility_pct"] ** 2 - one["repeatability_pct"] ** 2 / 2) / 2 for one in parts
        )
        net_error = 1.1 * sqrt((error if direct else error / 1.1) ** 2 + squares / left**2)
        found |= {"net_t": near(tonnes * left, 0.0001), "net_error_pct": near(net_error, 0.00001)}
        found["allowed_net_error_pct"] = near(allowed[1], 0)
    return found


def in_vessel(sheet, gaugings):
    """From one or two pairs of a mass and its squared errors without δN."""
    (m1, x1), (m2, x2) = [*gaugings, (0, 0)][:2]
    moved = abs(m1 - m2)
    error = 1.1 * sqrt((m1**2 * x1 + m2**2 * x2) / moved**2 + sheet["errors"]["processing_pct"] ** 2)
    return totals(sheet, moved, error, (0.5, 0.6) if moved >= 120 else (0.65, 0.75))


def each(sheet, gaugings):
    return [gross(m, 1.1 * sqrt(x + sheet["errors"]["processing_pct"] ** 2)) for m, x in gaugings]


def pipeline(sheet):
    oil, errors = Oil(sheet["liquid"], sheet["density"]), sheet["errors"]
    volume, t, p = sheet["volume_m3"], sheet["temperature_c"], sheet["pressure_mpa"]
    others = errors["volume_pct"] ** 2 + errors["processing_pct"] ** 2
    if sheet["route"] == "standard":
        v15 = volume * oil.ctl(t) / (1 - oil.gamma(t) * p)
        found = totals(
            sheet, v15 * oil.rho15 / 1000, 1.1 * sqrt(others + oil.squares(errors, t)), (0.25, 0.35)
        )
        return found | {"measurements": [{"reduced": oil.reduced(v15)}]}
    mass = volume * oil.rho * (1 + oil.beta * (oil.t - t) + oil.gamma(t) * (p - oil.p))
    both = hypot(errors.get("density_temperature_c", errors["temperature_c"]), errors["temperature_c"])
    thermal = oil.tabled * 100 / (1 + oil.tabled * (oil.t - t)) * both
    error = 1.1 * sqrt(others + (100 * errors["density_kg_m3"] / oil.rho) ** 2 + thermal**2)
    return totals(sheet, mass / 1000, error, (0.25, 0.35))


def tank(sheet):
    errors, gaugings = sheet["errors"], []
    growth = 2 * CONCRETE + ALUMINIUM if sheet.get("wall") == "concrete" else 3 * STEEL
    for one in (sheet[key] for key in ("before", "after") if key in sheet):
        oil, t = Oil(sheet["liquid"], one["density"]), one["temperature_c"]
        volume, shape = gauged(sheet, one["level_mm"])
        density = oil.rho * (1 + oil.beta * (oil.t - t)) if "route" in sheet else oil.rho15 * oil.ctl(t)
        of_volume = errors["table_pct"] ** 2 + (shape * 100 * errors["level_mm"] / one["level_mm"]) ** 2
        gaugings.append(
            (volume * (1 + growth * (t - 20)) * density / 1000, of_volume + oil.squares(errors, t))
        )
    return in_vessel(sheet, gaugings) | ({"measurements": each(sheet, gaugings)} if "after" in sheet else {})


def road_tanker(sheet):
    oil, errors, t = Oil(sheet["liquid"], sheet["density"]), sheet["errors"], sheet["temperature_c"]
    volume = sheet["capacity_m3"] + sheet["above_mark_mm"] * sheet["neck_dm3_per_mm"] / 1000
    v15 = volume * (1 + 3 * STEEL * (t - 20)) * oil.ctl(t)
    found = in_vessel(sheet, [(v15 * oil.rho15 / 1000, errors["volume_pct"] ** 2 + oil.squares(errors, t))])
    return found | {"measurements": [{"reduced": oil.reduced(v15)}]}


def column(sheet):
    errors, gaugings = sheet["errors"], []
    for one in sheet["before"], sheet["after"]:
        volume, shape = gauged(sheet, one["level_mm"])
        area = volume * (1 + 2 * STEEL * (one["temperature_c"] - 20)) / (one["level_mm"] / 1000)
        of_level = (shape - 1) * 100 * errors["level_mm"] / one["level_mm"]
        squares = errors["pressure_pct"] ** 2 + errors["table_pct"] ** 2 + of_level**2
        gaugings.append((one["pressure_kpa"] * area / sheet["gravity_m_s2"], squares))
    return in_vessel(sheet, gaugings) | {"measurements": each(sheet, gaugings)}


def direct(sheet):
    if sheet["means"] == "mass-meter":
        return totals(sheet, sheet["mass_t"], sheet["error_pct"], (0.25, 0.35), direct=True)
    return totals(sheet, sheet["full_t"] - sheet["empty_t"], sheet["error_pct"], (0.4, 0.5), direct=True)


def portable(sheet):
    def weighted(x):
        return (
            (x["lower"] + 6 * x["middle"] + x["upper"]) / 8
            if "upper" in x
            else (3 * x["middle"] + x["lower"]) / 4
        )

    errors, gaugings = sheet["errors"], []
    for one in sheet["before"], sheet["after"]:
        t, rho = weighted(one["temperatures_c"]), weighted(one["densities_kg_m3"])
        ullage = mean(one["upper_readings_mm"]) - mean(one["lower_readings_mm"])
        level = sheet["tank"]["base_height_mm"] - ullage * (1 + (ALUMINIUM - STEEL) * (t - 20))
        volume, shape = gauged(sheet, level)
        c = hypot(
            errors["table_pct"], shape * 100 * errors["level_mm"] / level, 100 * errors["density_kg_m3"] / rho
        )
        gaugings.append((volume * (1 + 3 * STEEL * (t - 20)) * rho / 1000, c**2))
    return in_vessel(sheet, gaugings) | dict(zip(("before", "after"), each(sheet, gaugings), strict=True))


def whole_train(sheet):
    air = 0.4648 * sheet["air"]["pressure_mm_hg"] / (273.15 + sheet["air"]["temperature_c"])
    rho, scale = sheet["density_15_kg_m3"], sheet["scale"]
    mass = (sheet["loaded_t"] - sheet["empty_t"]) * (8000 - air) * rho / (8000 * (rho - air))
    error = 100 / mass * hypot(scale["loaded_error_t"], scale["empty_error_t"])
    return totals(sheet, mass, error, (0.5, 0.6), direct=True)


def by_measures(sheet):
    """ПМГ 65, annex Д, where every correction applies. The doses are 25 mm apart."""
    doses = sheet["doses"]
    samples = [
        (j, dose["tank_temperature_c"]) for j, dose in enumerate(doses) if "tank_temperature_c" in dose
    ]
    t = [between_rows(samples, max(j, samples[0][0]))[0] for j in range(len(doses))]
    rho, beta, poured = sheet["density_kg_m3"], [], []
    for j, dose in enumerate(doses):
        rho *= 1 - beta[-1] * (t[j] - t[j - 1]) if j else 1
        beta.append(1.825 / rho - 0.001315)
        measured = sum(dose["measures_dm3"]) * (1 + 37.5e-6 * (dose["measure_temperature_c"] - 20))
        poured.append(measured * (1 + beta[j] * (t[j] - dose["measure_temperature_c"])))
    v, summed, m = [0], 0, -1
    for k in range(len(doses)):
        liquid = summed * (1 + beta[m] * (t[k] - t[m]))
        liquid += sum(poured[j] * (1 + beta[j] * (t[k] - t[j])) for j in range(m + 1, k + 1))
        v.append(liquid * (1 + 37.5e-6 * (20 - t[k])))
        if k in dict(samples):
            summed, m = liquid, k
    table = {}
    for cm in range(7, 215, 23):
        k, x = cm * 10 // 25, cm * 10 % 25 / 25
        bend = (v[k + 2] - v[k + 1] - (v[k] - v[k - 1])) / 4
        table[str(cm)] = near(round(v[k] + (v[k + 1] - v[k]) * x + bend * x * (x - 1)), 0)
    return {
        "verdict": "fit",
        "base_height_mm": near(mean(map(mean, sheet["tank"]["base_height_mm"])), 0.0001),
        "limit_level_mm": near(2200, 0),
        "capacity_dm3": near(round(v[-1]), 0),
        "table_dm3_by_cm": table,
    }


def dose_plan(sheet):
    return {"cylinder_dm3": near(pi * 3000**2 / 4e6 * 9400, 0.001)}


def meter(sheet):
    from scipy.special import stdtrit

    #: At 20 °C and 1013.25 hPa: the density, and its change for each °C.
    pure = {"water": (998.2067, -0.2064), "air": (1.199314, -1.199314 / 293.15)}
    stated, points, budgets, worst = sheet["uncertainty"], [], [], 0
    for point in sheet["points"]:
        liquid = point.get("liquid")
        rho, slope = (
            (liquid["density_kg_m3"], liquid["slope_kg_m3_c"]) if liquid else pure[point["reference"]]
        )
        errors = [
            one["density_kg_m3"] - rho - slope * (one["temperature_c"] - 20) for one in point["fillings"]
        ]
        u_mean = stdev(errors) / sqrt(len(errors))
        u_reference = liquid["u_kg_m3"] if liquid else stated[f"{point['reference']}_kg_m3"]
        u_resolution = sheet["requirements"]["resolution_kg_m3"] / 2 / sqrt(3)
        u = hypot(u_mean, u_reference, u_resolution, slope * stated["temperature_c"])
        k = max(2, round(float(stdtrit((u / u_mean) ** 4 * (len(errors) - 1), 0.975)), 2))
        points.append(
            {"error_kg_m3": near(mean(errors), 0.0001), "repeatability_kg_m3": near(stdev(errors), 0.00001)}
        )
        budgets.append({"u": near(u, 0.00001), "k": near(k, 0.001), "expanded": near(k * u, 0.0001)})
        worst = max(worst, *map(abs, errors))
    verdict = "fit" if worst <= sheet["requirements"]["error_kg_m3"] else "unfit"
    return {
        "verdict": verdict if "verif" in sheet["method"] else "computed",
        "points": points,
        "budgets": budgets,
    }


def weighed(sheet, mark):
    """One mark's error by РТ-МП-387, and its standard uncertainty by central differences."""
    u, glass, bath = dict(sheet["uncertainty"]), sheet["hydrometer"], sheet["liquid"]
    balance = hypot(u.pop("balance_g"), u.pop("scatter_g"))
    u |= {"standard": balance, "dry": balance, "wet": balance}
    u["liquid_temperature_c"] = hypot(
        u["liquid_temperature_c"], mark["liquid_temperature_c"] - bath["temperature_c"]
    )

    def error(**moved):
        x = dict.fromkeys(u, 0) | moved

        def air(of):
            t, p, h = (
                of["air"][key] + x[f"air_{key}"] for key in ("temperature_c", "pressure_hpa", "humidity_pct")
            )
            return (0.34848 * p - 0.009024 * h * exp(0.0612 * t)) / (273.15 + t)

        gain, solid, d = 1 + x["balance_relative"], sheet["density_standard"], glass["stem_diameter_mm"]
        lost = (
            solid["mass_g"]
            + x["standard_mass_g"]
            - (bath["reading_g"] * gain + x["standard"]) * (1 - air(bath) / 8000)
        )
        rho = 1000 * lost / (solid["volume_cm3"] + x["standard_volume_cm3"])
        rho *= 1 - (0.00106 - 0.000025) * x["liquid_temperature_c"]
        per_tension = pi * (d + x["stem_diameter_mm"]) / sheet["gravity_m_s2"] / 1000
        dry = sheet["in_air"]["reading_g"] * gain + x["dry"] + x["tare_g"]
        wet = mark["reading_g"] * gain + x["wet"] + x["tare_g"] - rho * pi * d**2 / 4e6 * x["mark_setting_mm"]
        e_dry, e_wet = air(sheet["in_air"]), air(mark)
        above = (1 - e_dry / 8000) * dry + per_tension * (
            mark["service_surface_tension_mn_m"] + x["service_tension_mn_m"]
        )
        below = (1 - e_wet / 8000) * (dry - wet) + per_tension * (
            bath["surface_tension_mn_m"] + x["liquid_tension_mn_m"]
        )
        glass_term = 0.000025 * (glass.get("reference_temperature_c", 15) - 20) * mark["nominal_kg_m3"]
        return mark["nominal_kg_m3"] - (above / below * (rho - e_wet) + e_dry) + glass_term

    return error(), hypot(*((error(**{key: step}) - error(**{key: -step})) / 2 for key, step in u.items()))


def calibration(sheet):
    rows = []
    for mark in sorted(sheet["marks"], key=lambda mark: mark["nominal_kg_m3"]):
        error, u = weighed(sheet, mark)
        rows.append(
            {
                "nominal_kg_m3": near(mark["nominal_kg_m3"], 0),
                "correction_kg_m3": near(-error, 0.0001),
                "expanded_kg_m3": near(2 * u, 0.00001),
            }
        )
    return {"verdict": "computed", "corrections": rows}


def with_k_2(uncertainties):
    return {"budgets": [{"u": near(u, 0.00001), "expanded": near(2 * u, 0.00001)} for u in uncertainties]}


def weighing_uncertainty(sheet):
    return with_k_2(weighed(sheet, mark)[1] for mark in sheet["marks"])


def comparison_uncertainty(sheet):
    """The scale division is 1 kg/m³, and spirit expands by 0.00106 for each °C, glass by 0.000025."""
    u = dict(sheet["uncertainty"])
    per_density, glass = (0.00106 - 0.000025) * u.pop("liquid_temperature_c"), u.pop("glass_expansion_per_c")
    return with_k_2(
        hypot(
            *u.values(),
            per_density * (one["reference_reading_kg_m3"] + one["reference_correction_kg_m3"]),
            glass * one["reading_kg_m3"] * (one["liquid_temperature_c"] - 15),
        )
        for one in sheet["marks"]
    )


#: РТ-МП-387, tables А1 and А2: kg/m³ at 20 °C, and the strength by mass. The first row is spirit of 96 %.
SPIRIT = (
    (807.5, 93.84), (859.3, 73.48), (862.0, 72.33), (872.8, 67.82), (875.4, 66.72), (888.0, 61.33),
    (890.4, 60.27), (897.6, 57.15), (904.6, 54.09), (906.9, 53.09), (909.1, 52.09), (920.0, 47.18),
)  # fmt: skip


def trim(sheet):
    has, wanted = (dict(SPIRIT)[sheet[f"{key}_density_kg_m3"]] for key in ("measured", "target"))
    grams = sheet["volume_ml"] * sheet["measured_density_kg_m3"] / 1000 * (wanted - has) / (93.84 - wanted)
    return {"add_g": near(grams, 1.5), "add_ml": near(grams / 0.8075, 2)}


def plan(sheet):
    liquids = []
    for mark in (920, 905, 890, 875, 860):
        grams, share = sheet["volume_ml"] * mark / 1000, between_rows(SPIRIT, mark)[0] / 93.84
        amounts = {
            "spirit_ml": near(grams * share / 0.8075, 1),
            "water_ml": near(grams * (1 - share) / 0.9982, 1),
        }
        liquids.append({"mark_kg_m3": near(mark, 0), **amounts})
    return {"liquid_count": near(5, 0), "saved_count": near(1, 0), "liquids": liquids}


COMPUTED = {
    "pipeline-crude": pipeline,
    "pipeline-simplified": pipeline,
    "pipeline-hydrometer": pipeline,
    "tank-delivery": tank,
    "tank-simplified": tank,
    "road-tanker": road_tanker,
    "column-receipt": column,
    "mass-meter": direct,
    "scales-too-coarse": direct,
    "horizontal-tank-portable": portable,
    "rail-weighing-whole-train": whole_train,
    "tank-calibration-measures": by_measures,
    "dose-plan": dose_plan,
    "meter-fit": meter,
    "meter-unfit": meter,
    "meter-calibration": meter,
    "hydrometer-calibration": calibration,
    "hydrostatic-uncertainty": weighing_uncertainty,
    "comparison-uncertainty": comparison_uncertainty,
    "trim-spirit": trim,
    "plan-of-liquids": plan,
}


def expected(name):
    return COMPUTED[name](tomllib.loads((CASES / f"{name}.toml").read_text(encoding="utf-8")))


if __name__ == "__main__":
    for name in COMPUTED:
        (CASES / f"{name}.expected.json").write_text(
            json.dumps(expected(name), indent=1) + "\n", encoding="utf-8"
        )
