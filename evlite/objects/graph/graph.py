"""The graph object: its panels, and how they are arranged."""

from __future__ import annotations

from dataclasses import dataclass, field

from evlite.errors import plural, shorten
from evlite.objects.graph.parts import Guide, Note, Panel
from evlite.objects.graph.validation import has_allowed_values, traces_fit
from evlite.workfile.page import WorkfileObject


@dataclass
class Source:
    """How some consecutive panels were made, so that `update` can read their series again."""

    stored_as = "Source"

    panels: int
    command: str = ""  # none if they cannot be made again
    options: str = ""
    series: list[str] = field(default_factory=list)
    specs: list[str] = field(default_factory=list)  # such as "linefit" or "bar(1,2)"
    sample: str = ""  # none follows the workfile's
    updating: str = ""  # manual or auto, after `setupdate`


@dataclass(eq=False)
class Graph(WorkfileObject):
    kind = "graph"
    default_view = "graph"

    panels: list[Panel] = field(default_factory=list)
    title: str = ""
    columns: int = 0  # of panels; by default as many as suit their number
    spacing: tuple[float, float] | None = None  # between frames, across and down, in virtual inches
    notes: list[Note] = field(default_factory=list)
    background: str = ""
    monochrome: bool = False
    note_default: Note = field(default_factory=lambda: Note(""))  # the look of notes yet to be added
    line_default: Guide = field(default_factory=lambda: Guide("left", 0.0))  # likewise for guides
    shade_color: str = ""
    sources: list[Source] = field(default_factory=list)  # none, or enough for all the panels

    def is_sound(self) -> bool:
        counted = not self.sources or sum(source.panels for source in self.sources) == len(self.panels)
        return counted and has_allowed_values(self) and all(map(traces_fit, self.panels))

    def become(self, other: Graph) -> None:
        """Take on another's contents. Procs change a copy and end with this, so a failure is harmless."""
        vars(self).update(vars(other), labels=self.labels)

    def as_text(self) -> str:
        return self.described("")

    def described(self, name: str) -> str:
        """One line for a terminal. `name` is the graph's own, if it has one."""
        if name:
            return f'Graph {name.upper()}: {self.summary}. To see it: {name.lower()}.save(t=png) "file"'
        return f'Graph: {self.summary}. To see it, freeze it under a name, then: name.save(t=png) "file"'

    @property
    def summary(self) -> str:
        """What it shows, in a few words."""
        notes = [*self.notes, *(self.panels[0].notes if len(self.panels) == 1 else [])]
        titles = [self.title, *(note.text for note in notes if note.position == "top")]
        names = list(filter(None, titles))[:1] or [name for panel in self.panels for name in _subjects(panel)]
        about = shorten(" ".join(", ".join(dict.fromkeys(filter(None, names))).split()))
        if len(self.panels) == 1:
            shape = " and ".join(dict.fromkeys(trace.kind for trace in self.panels[0].traces))
        else:
            shape = plural(len(self.panels), "panel") if self.panels else ""
        return f"{about} ({shape})" if about and shape else about or shape or "empty"


def _subjects(panel: Panel) -> list[str]:
    return [panel.title] if panel.title else panel.names or panel.legend_labels or [panel.bottom.label]
