"""Problems that many tests start from, and random ones of every kind."""

import random

import gridmodel
from gridmodel.grid.stability import stability_limit

MARSHMALLOW = {
    "Shape": "block",
    "Length x": "25 mm",
    "Length y": "25 mm",
    "Length z": "38 mm",
    "Nodes x": 11,
    "Nodes y": 11,
    "Nodes z": 15,
    "Conductivity": "0.08 W/(m·K)",
    "Density": "350 kg/m³",
    "Specific heat": "2000 J/(kg·K)",
    "Initial temperature": "20 °C",
    "Surface temperature": "82.5 °C",
    "Target low": "65 °C",
    "Target high": "70 °C",
    "Time step": "1 s",
}
SMALL_MARSHMALLOW = MARSHMALLOW | {"Nodes x": 5, "Nodes y": 5, "Nodes z": 5, "Time step": "10 s"}
# α is 1e-6 m²/s, so the Fourier number is t / 10,000 s.
WALL = {
    "Shape": "wall",
    "Length x": "0.1 m",
    "Conductivity": "1 W/(m·K)",
    "Density": "1000 kg/m³",
    "Specific heat": "1000 J/(kg·K)",
    "Initial temperature": "0 °C",
}
BUTTER = {
    "Shape": "melting stick",
    "Length x": "121 mm",
    "Cross-section area": "1024 mm²",
    "Perimeter": "128 mm",
    "Conductivity": "0.197 W/(m·K)",
    "Density": "915 kg/m³",
    "Specific heat": "2300 J/(kg·K)",
    "Initial temperature": "5 °C",
    "Melting point": "32.2 °C",
    "Latent heat": "65 kJ/kg",
    "Plate temperature": "100 °C",
    "Side heat transfer coefficient": "10 W/(m²·K)",
    "Side ambient temperature": "22 °C",
    "Cup area": "50 cm²",
    "Submerged heat transfer coefficient": "100 W/(m²·K)",
    "Elements": 40,
    "Film thickness": "1 mm",
    "Time step": "0.5 s",
}


def solved(*parts, method="auto"):
    """Later parts replace rows of earlier ones, and None removes a row."""
    return gridmodel.run(gridmodel.load({name: value for part in parts for name, value in part.items()}), method)


def convective(face, h, ambient):
    return {f"{face} heat transfer coefficient": f"{h} W/(m²·K)", f"{face} ambient temperature": f"{ambient} °C"}


class RandomRows:
    """`linear` keeps to problems that can jump; `sources` allows heat flux and generation."""

    def __init__(self, seed, linear=False, steady=False, sources=True):
        self.random, self.linear, self.steady, self.sources = random.Random(seed), linear, steady, sources
        self.rows = {"Analysis": "steady" if steady else "transient"}
        self._add_body()
        self._add_faces()
        self._add_readings()

    def chance(self, probability):
        return self.random.random() < probability

    def number(self, low, high, unit):
        return f"{self.random.uniform(low, high):.4g} {unit}"

    def maybe_table(self, low, high, unit, ats, at_unit, allowed=True):
        if self.linear or not allowed or self.chance(0.7):
            return self.number(low, high, unit)
        points = self.random.sample(ats, self.random.randint(2, 4))
        return [(f"{at} {at_unit}", self.number(low, high, unit)) for at in points]

    def timed(self, low, high, unit):
        return self.maybe_table(low, high, unit, range(-20, 600, 20), "s", not self.steady)

    def _add_body(self):
        rows, pick = self.rows, self.random.choice
        shape, self.axes = pick(
            [
                ("wall", "x"),
                ("wall", "x"),
                ("rectangle", "xy"),
                ("block", "xyz"),
                ("cylinder", "r"),
                ("cylinder", "rz"),
                ("sphere", "r"),
            ]
        )
        inner = pick([0, 10]) if self.axes[0] == "r" else 0
        layers = 0 if self.linear and len(self.axes) > 1 else pick([0, 0, 2, 3])
        rows |= {"Shape": shape} | ({"Inner radius": f"{inner} mm"} if inner else {})
        self.extents = {self.axes[0]: (inner, inner + 15 * (layers or 2))}
        for layer in range(1, layers + 1):
            rows |= {f"Layer {layer} thickness": "15 mm", f"Layer {layer} cells": self.random.randint(1, 3)}
            self._add_material(f"Layer {layer} ")
            if layer < layers and self.chance(0.4):
                rows[f"Layer {layer} contact resistance"] = self.number(0.002, 0.02, "m²·K/W")
        if not layers:
            rows |= {
                "Length x" if self.axes[0] == "x" else "Radius": f"{inner + 30} mm",
                f"Nodes {self.axes[0]}": self.random.randint(3, 8),
            }
            self._add_material("")
        for axis in self.axes[1:]:
            self.extents[axis] = (0, pick([20, 35]))
            rows |= {f"Length {axis}": f"{self.extents[axis][1]} mm", f"Nodes {axis}": self.random.randint(3, 5)}

    def _add_material(self, prefix):
        rows, temperatures = self.rows, range(-10, 150, 10)
        rows[f"{prefix}Conductivity"] = self.maybe_table(0.5, 2, "W/(m·K)", temperatures, "°C")
        if self.sources and self.chance(0.3):
            rows[f"{prefix}Heat generation"] = self.timed(-5e4, 1e5, "W/m³")
        if self.steady:
            return
        rows[f"{prefix}Density"] = self.number(800, 1500, "kg/m³")
        rows[f"{prefix}Specific heat"] = self.maybe_table(1, 3, "kJ/(kg·K)", temperatures, "°C")
        rows[f"{prefix}Initial temperature"] = self.random.choice(
            ["30 °C", self.number(40, 120, "°F"), [("5 mm", "10 °C"), ("25 mm", "70 °C")]]
        )
        if not self.linear and self.chance(0.25):
            rows |= {
                f"{prefix}Melting point": self.random.choice(["30 °C", "45 °C"]),
                f"{prefix}Latent heat": self.number(5, 40, "kJ/kg"),
            }

    def _add_faces(self):
        faces = [f"{axis} {end}" for axis in self.axes for end in ("min", "max")]
        faces = [face for face in faces if face != "r min" or "Inner radius" in self.rows]
        own = [face for face in faces[1:] if self.chance(0.4)]
        if self.rows["Shape"] == "wall" and self.chance(0.4):
            self.rows |= {"Cross-section area": "4 cm²", "Perimeter": "8 cm"}
            own.append("Side")
        for face in ("Surface", *own):
            kinds = ["held", "convective", "convective"] + ["insulated", "flux"] * (
                face != "Surface" or not self.steady
            )
            kind = "convective" if face == "Side" else self.random.choice(kinds)
            if kind == "held":
                self.rows[f"{face} temperature"] = self.timed(0, 120, "°C")
            elif kind == "convective":
                self.rows |= {
                    f"{face} heat transfer coefficient": self.timed(10, 200, "W/(m²·K)"),
                    f"{face} ambient temperature": self.timed(0, 200, "°C"),
                }
                if not self.linear and self.chance(0.3):
                    self.rows[f"{face} emissivity"] = self.timed(0.1, 1, "")
            if kind in ("flux", "convective") and self.sources and (kind == "flux" or self.chance(0.3)):
                self.rows[f"{face} heat flux"] = self.timed(-500, 2000, "W/m²")
            elif kind in ("flux", "insulated"):
                self.rows[f"{face} insulated"] = "yes"

    def _add_readings(self):
        for axis, (low, high) in self.extents.items():
            self.rows[f"Probe a {axis}"] = self.random.choice(
                [f"{low + 15} mm", f"{high} mm", self.number(low, high, "mm")]
            )
        if self.steady:
            return
        self.rows |= {
            "Probe a threshold": self.number(20, 60, "°C"),
            "Mean threshold": self.number(20, 60, "°C"),
            "End time": "1 s",
        }
        problem = gridmodel.load(self.rows)
        limit = stability_limit(problem, problem.grid_cells, 400.0).step
        step = float(f"{limit * self.random.choice([0.3, 0.8, 0.97]):.3g}")
        self.rows |= {"Time step": f"{step} s", "End time": f"{step * self.random.randint(5, 60) - 0.001:.6g} s"}
        if self.chance(0.6):
            self.rows |= {
                "Target temperature": self.number(15, 80, "°C"),
                "Target at": self.random.choice(["centre", "mean", "coldest", "hottest", "a"]),
            }


def random_rows(seed, **kinds):
    return RandomRows(seed, **kinds).rows
