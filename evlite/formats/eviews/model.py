"""A model in a .wf1 or .wf2 file: its text, scenarios, settings and last messages."""

from __future__ import annotations

from typing import Any

from evlite.formats.damage import entry, require
from evlite.formats.eviews import wf2
from evlite.formats.eviews.blocks import DESCRIPTOR_SIZE, Block, terminated
from evlite.formats.eviews.common import lines_of
from evlite.formats.eviews.readers import Source, wf1_reader, wf2_reader
from evlite.models.model.model import Model, Scenario, Settings
from evlite.models.model.statements import parse_excludes

_SCENARIOS, _SCENARIO_SIZE = 196, 76
_ACTIVE, _COMPARISON = 1, 2
_METHODS = {0: "g", 1: "n", 2: "b"}
# Where a .wf1 keeps what a .wf2 calls by these names.
_FIELDS = {
    "stochastic": ("H", 24),
    "stop on missing data": ("H", 26),
    "dynamic": ("H", 28),
    "interacting": ("H", 32),
    "solver type": ("H", 36),
    "max iter": ("i", 60),
    "convergence limit": ("d", 64),
    "bound size": ("d", 144),
    "rep fail percent": ("d", 152),
    "innov cov mult": ("d", 160),
    "diagonal": ("H", 170),
    "adj innov to link": ("H", 172),
    "coefficient uncertainty": ("H", 174),
    "repetitions": ("i", 176),
    "round": ("H", 180),
    "round digits": ("H", 182),
    "zero round": ("H", 184),
    "zero value": ("d", 186),
}


@wf1_reader("model")
def read_block(block: Block, source: Source) -> Model:
    block.budget.spend(block.payload_size)
    stored = {name: block.read(code, offset) for name, (code, offset) in _FIELDS.items()}
    stored |= {"trk total types": block.unpack("9H", 40), "excludes from actual": 1}
    places = range(_SCENARIOS, _SCENARIOS + _SCENARIO_SIZE * block.read("H", 194), _SCENARIO_SIZE)
    scenarios = [
        (_scenario(*(block.text(at + DESCRIPTOR_SIZE * part) for part in range(4))), block.read("H", at + 74))
        for at in places
    ]
    log = lines_of(terminated(block.child(6).payload))
    return _model(lines_of(terminated(block.payload)), scenarios, _settings(stored, block.text(126)), log)


@wf2_reader("model")
def read_record(record: dict[str, Any], source: Source) -> Model:
    stored = {
        name: entry(record, name, int if code != "d" else int | float, 0)
        for name, (code, _) in _FIELDS.items()
    }
    stored |= {name: entry(record, name, int, 0) for name in ("excludes from actual", "verbose")}
    stored["trk total types"] = entry(record, "trk total types", list, [])
    if any(entry(record, "scenario exclusions", list, [])):
        source.remark(f"check the exclusions of the model {source.name.upper()}: actexist=t is not loaded.")
    texts = ("sim name", "alias ext", "override series", "excludes")
    scenarios = [
        (_scenario(*(entry(each, key, str, "") for key in texts)), entry(each, "active count", int, 0))
        for each in entry(record, "scenarios", list)
    ]
    return _model(
        wf2.lines(record), scenarios, _settings(stored, ""), wf2.lines(entry(record, "messages", dict, {}))
    )


def _scenario(name: str, alias: str, overrides: str, excludes: str) -> Scenario:
    return Scenario(name, alias.lower(), overrides.lower().split(), parse_excludes(excludes))


def _settings(stored: dict[str, Any], residual_sample: str) -> Settings:
    _, deviations, bounds = [*stored["trk total types"], 0, 0, 0][:3]
    return Settings(
        statistics="msba"[bool(deviations) + 2 * bool(bounds)] if stored["stochastic"] else "d",
        dynamics="f" if not stored["interacting"] else "d" if stored["dynamic"] else "s",
        method=_METHODS.get(stored["solver type"], "b"),
        iterations=stored["max iter"],
        tolerance=float(stored["convergence limit"]),
        stops_at_missing=bool(stored["stop on missing data"]),
        excludes_from_actuals=bool(stored["excludes from actual"]),
        digits=stored["round digits"] if stored["round"] else 0,
        zero=float(stored["zero value"]) if stored["zero round"] else 0.0,
        verbose=bool(stored.get("verbose")),
        repetitions=stored["repetitions"] or Settings.repetitions,
        interval=1.0 - stored["bound size"] if stored["bound size"] else Settings.interval,
        independent=bool(stored["diagonal"]),
        scaled=bool(stored["adj innov to link"]),
        multiplier=float(stored["innov cov mult"]),
        residual_sample=residual_sample.strip(),
        redraws_coefficients=bool(stored["coefficient uncertainty"]),
        failure_share=float(stored["rep fail percent"]),
    )


def _model(
    lines: list[str], scenarios: list[tuple[Scenario, int]], settings: Settings, log: list[str]
) -> Model:
    roles = [role for _, role in scenarios]
    require(len(roles) >= 2, "it has no baseline")
    active, comparison = (roles.index(role) if role in roles else 1 for role in (_ACTIVE, _COMPARISON))
    return Model(lines, [scenario for scenario, _ in scenarios], active, comparison, settings, messages=log)
