"""Named materials, from the tables of the ht library. Its own look-up guesses, so the tables are read directly."""

import functools
from dataclasses import dataclass

from gridmodel.problem.parts import ABSOLUTE_ZERO
from gridmodel.problem.table import Table, Varying
from gridmodel.sheet import names


@dataclass(frozen=True)
class NamedMaterial:
    name: str
    source: str
    properties: dict[str, Varying]  # in SI, by parameter name


def find_material(name: str) -> NamedMaterial | None:
    return _library().get(_plain(name))


def search_materials(words: str) -> list[NamedMaterial]:
    return [material for name, material in _library().items() if all(word in name for word in _plain(words).split())]


def similar_materials(name: str) -> list[str]:
    containing = [material.name for material in search_materials(name)]
    close = names.near_misses(name, [material.name for material in _library().values()], 0.6)
    return list(dict.fromkeys(containing + close))[:4]


def _plain(name: str) -> str:
    return " ".join(name.casefold().replace(",", ", ").split())


@functools.cache
def _library() -> dict[str, NamedMaterial]:
    from ht import insulation

    def material(name: str, source: str, k: Varying, density: float | None, c: Varying | None) -> NamedMaterial:
        values = {"Conductivity": k, "Density": density, "Specific heat": c}
        return NamedMaterial(name, f"{source}, through ht", {key: value for key, value in values.items() if value})

    temperatures = tuple(round(kelvin + ABSOLUTE_ZERO, 6) for kelvin in insulation._refractory_Ts)
    found = [
        material(name, "DIN EN 12524", k, density, c) for name, (density, k, c) in insulation.building_materials.items()
    ]
    found += [
        material(name, "ASHRAE Handbook: Fundamentals (2013)", insulation.ASHRAE_k(name), row[0], row[1])
        for name, row in insulation.ASHRAE.items()
    ]
    found += [
        material(name, "VDI Heat Atlas (2010)", Table(temperatures, k), density, Table(temperatures, c))
        for name, (density, k, c) in insulation.refractories.items()
    ]
    return {_plain(material.name): material for material in found}
