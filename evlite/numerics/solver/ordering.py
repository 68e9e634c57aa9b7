"""The order in which equations are solved. Equation i determines variable i, and `needs[i]` holds
the variables of the same period that it reads."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass


@dataclass
class Block:
    """Given the feedback variables, the recursive ones follow one after another."""

    recursive: list[int]
    feedback: list[int]

    @property
    def members(self) -> list[int]:
        return self.recursive + self.feedback


def blocks_of(needs: Sequence[Set[int]]) -> list[Block]:
    """Each needs only earlier ones. Neighbours without feedback are merged."""
    blocks: list[Block] = []
    for members in components(dict(enumerate(needs))):
        inside = set(members)
        feedback = _feedback({i: inside & needs[i] for i in members})
        rest = inside - feedback
        recursive = [i for (i,) in components({i: rest & needs[i] for i in members if i in rest})]
        if feedback or not blocks or blocks[-1].feedback:
            blocks.append(Block(recursive, sorted(feedback)))
        else:
            blocks[-1].recursive += recursive
    return blocks


def components(needs: Mapping[int, Set[int]]) -> Iterator[list[int]]:
    """The strongly connected components, each after those it needs (Tarjan 1972, without recursion)."""
    low: dict[int, int] = {}  # the lowest place on the stack that a node reaches
    stack: list[int] = []
    path = [(-1, -1, iter(needs))]  # a node, its place on the stack, and its unvisited needs
    while path:
        node, place, pending = path[-1]
        if (following := next((each for each in pending if each not in low), None)) is not None:
            low[following] = len(stack)
            path.append((following, len(stack), iter(sorted(needs[following]))))
            stack.append(following)
            continue
        path.pop()
        if path:
            low[node] = min([place, *(low[each] for each in needs[node])])
            if low[node] == place:
                low.update(dict.fromkeys(stack[place:], len(needs)))
                yield sorted(stack[place:])
                del stack[place:]


def _feedback(needs: dict[int, set[int]]) -> set[int]:
    """Few variables that break every cycle: the contractions of Levy and Low (1988), and where none
    applies, the variable on most paths. It uses up `needs`."""
    users: dict[int, set[int]] = {node: set() for node in needs}
    for node, needed in needs.items():
        for each in needed:
            users[each].add(node)
    chosen, pending = set(), list(needs)
    while needs:
        stuck = not pending
        node = max(needs, key=lambda n: len(needs[n]) * len(users[n])) if stuck else pending.pop()
        if node not in needs:
            continue
        is_feedback = stuck or node in needs[node]
        if not is_feedback and min(len(needs[node]), len(users[node])) > 1:
            continue
        before, after = needs.pop(node) - {node}, users.pop(node) - {node}
        for edges, ends, bypass in ((users, before, after), (needs, after, before)):
            for end in ends:
                edges[end].discard(node)
                edges[end] |= set() if is_feedback else bypass
        pending += sorted(before | after)
        if is_feedback:
            chosen.add(node)
    return chosen
