"""A model's data members: lists of names, in upper case and in alphabetical order."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from evlite.models.model.links import specification_of
from evlite.models.model.model import Model, Scenario
from evlite.models.model.specification import link_names
from evlite.runtime.context import Context
from evlite.runtime.registry import member


def _listed(names: Iterable[str], series: Callable[[str], str] = str) -> str:
    """Sorted by the variables' own names, so that the lists of two scenarios correspond."""
    return " ".join(map(series, sorted(names, key=str.upper))).upper()


def _named(model: Model, scenario: str) -> Scenario:
    return model.scenarios[model.scenario_index(scenario)]


@member("model", "@endoglist")
def endogenous(context: Context, model: Model, scenario: str = "actuals") -> str:
    """The endogenous variables. With a scenario's name, "@active" or "@alternate", its series for them."""
    return _listed(specification_of(context, model).equations, _named(model, scenario).aliased)


@member("model", "@exoglist")
def exogenous(context: Context, model: Model, scenario: str = "actuals") -> str:
    """The exogenous variables, or the series that a scenario reads for them."""
    return _listed(specification_of(context, model).exogenous, _named(model, scenario).source)


@member("model", "@addfactors", "@aflist")
def add_factors(context: Context, model: Model, scenario: str = "actuals") -> str:
    """The add factors, or the series that a scenario reads for them."""
    return _listed(specification_of(context, model).add_factors, _named(model, scenario).source)


@member("model", "@varlist")
def variables(context: Context, model: Model, scenario: str = "actuals") -> str:
    """All the variables and add factors, or a scenario's series for them."""
    specification, chosen = specification_of(context, model), _named(model, scenario)
    return _listed(specification.variables, lambda name: chosen.series(name, specification.equations))


@member("model", "@overridelist", "@olist")
def overrides(model: Model, scenario: str = "@active") -> str:
    """The variables that a scenario overrides."""
    return _listed(_named(model, scenario).overrides)


@member("model", "@excludelist")
def excludes(model: Model, scenario: str = "@active") -> str:
    """The variables that a scenario excludes."""
    return _listed(_named(model, scenario).excludes)


@member("model", "@identity")
def identities(context: Context, model: Model) -> str:
    """The variables that identities determine."""
    return _listed(each.variable for each in specification_of(context, model).select(["@identity"]))


@member("model", "@stochastic")
def stochastic(context: Context, model: Model) -> str:
    """The variables of all the other equations."""
    return _listed(each.variable for each in specification_of(context, model).select(["@stochastic"]))


@member("model", "@linklist")
def links(model: Model) -> str:
    """The linked objects."""
    return _listed(link_names(tuple(model.lines)))


@member("model", "@scenarios")
def scenarios(model: Model) -> str:
    """The scenarios' names, each in quotes."""
    return " ".join(f'"{each.name}"' for each in model.scenarios)


@member("model", "@depends")
def depends(context: Context, model: Model, variable: str) -> str:
    """The other variables in a variable's equation."""
    return _listed(specification_of(context, model).uses(variable.lower()))


@member("model", "@upends")
def dependants(context: Context, model: Model, variable: str) -> str:
    """The other variables whose equations hold a variable."""
    specification = specification_of(context, model)
    return _listed(name for name in specification.equations if variable.lower() in specification.uses(name))


@member("model", "@spec")
def equation_text(context: Context, model: Model, variable: str) -> str:
    """A variable's equation, or the name of the object that it comes from. Empty if it has none."""
    equation = specification_of(context, model).equations.get(variable.lower())
    return equation.link.upper() or equation.text if equation else ""


@member("model", "@bounds")
def crossed(model: Model) -> int:
    """How many variables crossed their bounds in the last solve."""
    return len({crossing[0] for crossing in model.crossings})
