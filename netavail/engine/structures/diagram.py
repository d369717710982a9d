"""The exact probabilities of listed structures, by ordered binary decision diagrams (Bryant).

A diagram's *variables* are modules: groups of elements that lie on the same alternatives, and so
act as one. A *node* tests one variable, and leads to one node if that is down and to another if it
is up. Two terminal nodes say that the whole structure is down, or up. From any node on,

    P(down) = P(variable down) * P(down from if_down) + P(variable up) * P(down from if_up)

Only positive terms are added, so small probabilities keep their digits. A diagram's size depends on
the order of its variables, not on the number of paths.

A structure's *shape* is its stages, with each alternative written as a bit mask of variables.
Structures of one shape (every disjoint pair, say) share a diagram and are evaluated together.

With q the probability of being down, the *hazard* is -ln(1 - q), which adds up in series.

A *listed* structure is given as stages. *Stages* are in series. Each is up while one of its
*alternatives*, a set of elements, is all up. A *formula* combines the stages otherwise, by clauses
of the kind "k of these are up". A *slope* is the derivative as q moves along a `direction`.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netavail import limits
from netavail.engine.structures.composite import Formula
from netavail.engine.structures.series import from_hazards, series_with_slope, split_off_slope
from netavail.engine.structures.structure import (
    Array,
    Indices,
    Stages,
    TooLarge,
    ValueAndSlope,
    hazard,
    incidence,
    independent_modules,
    set_bits,
    sets_over_modules,
)

# The numbers of the two terminal nodes.
_DOWN = 0
_UP = 1
# An operator is known by the terminal that decides its result: AND is down if either side is.
_AND = _DOWN
_OR = _UP

_Shape = tuple[tuple[int, ...], ...]
_Node = tuple[int, int, int]  # (variable, if_down, if_up); a plain tuple, as it is in a hot loop


class _NodeTable:
    """Builds the nodes of one diagram. A node is known by its index in `nodes`.

    Equal nodes are made only once. Lower variables are nearer to the root.
    """

    def __init__(self, variable_count: int) -> None:
        # The terminals get a variable past the last, so that they come below all other nodes.
        self.nodes: list[_Node] = [(variable_count, _DOWN, _DOWN), (variable_count, _UP, _UP)]
        self._index: dict[_Node, int] = {}
        self._results: dict[int, dict[tuple[int, int], int]] = {_AND: {}, _OR: {}}

    def add_structure(self, shape: _Shape, formula: Formula) -> int:
        """Return the root of a structure. With no formula, its stages are in series."""
        roots = []  # of the stages, and then of the formula's clauses
        for stage in shape:
            alternatives = [self._all_up(mask) for mask in sorted(stage, key=set_bits)]
            roots.append(self._combine_all(alternatives, _OR))
        if not formula:
            return self._combine_all(roots, _AND)
        for clause in formula:
            roots.append(self._at_least(clause.needed, [roots[index] for index in clause.inputs]))
        return roots[-1]

    def _node(self, variable: int, if_down: int, if_up: int) -> int:
        """Return the node with this test, or its only child if the test makes no difference."""
        if if_down == if_up:
            return if_down
        node = (variable, if_down, if_up)
        index = self._index.setdefault(node, len(self.nodes))
        if index == len(self.nodes):
            self.nodes.append(node)
        return index

    def _all_up(self, variables: int) -> int:
        """Return the node that is up while all variables of a bit mask are."""
        node = _UP
        for variable in reversed(set_bits(variables)):
            node = self._node(variable, _DOWN, node)
        return node

    def _combine_all(self, nodes: list[int], operator: int) -> int:
        """Return the AND or the OR of the nodes. Pairing them off keeps interim results small."""
        if not nodes:
            return _UP if operator == _AND else _DOWN
        while len(nodes) > 1:
            pairs = zip(nodes[::2], nodes[1::2], strict=False)
            combined = [self._combine(left, right, operator) for left, right in pairs]
            unpaired = nodes[2 * len(combined) :]
            nodes = combined + unpaired
        return nodes[0]

    def _at_least(self, needed: int, nodes: list[int]) -> int:
        """Return the node that is up while at least `needed` of the nodes are."""
        if needed == 1:
            return self._combine_all(nodes, _OR)
        if needed == len(nodes):
            return self._combine_all(nodes, _AND)
        # at_least[n] is up while n or more of the nodes seen so far are.
        at_least = [_UP] + [_DOWN] * needed
        for node in nodes:
            for count in range(needed, 0, -1):
                with_this_node = self._combine(at_least[count - 1], node, _AND)
                at_least[count] = self._combine(at_least[count], with_this_node, _OR)
        return at_least[needed]

    def _combine(self, first: int, second: int, operator: int) -> int:
        """Return the AND or the OR of two nodes, by Bryant's "apply". Raises TooLarge.

        A diagram may be thousands deep, so a stack of tasks stands in for recursion. A task is
        (left, right, variable). With a variable of -1, the two nodes are yet to be combined.
        Otherwise the results for their children lie on top of `results`, and make a new node.
        """
        known = self._results[operator]
        results: list[int] = []
        tasks = [(first, second, -1)]
        while tasks:
            left, right, variable = tasks.pop()
            if left > right:
                left, right = right, left
            if variable >= 0:
                if_up = results.pop()
                if_down = results.pop()
                known[left, right] = self._node(variable, if_down, if_up)
                results.append(known[left, right])
            elif left <= _UP or left == right:  # A terminal decides the result, or has no effect.
                results.append(operator if operator in (left, right) else right)
            elif (left, right) in known:
                results.append(known[left, right])
            elif len(known) > limits.DIAGRAM_OPERATIONS:
                raise TooLarge
            else:
                left_variable, left_down, left_up = self.nodes[left]
                right_variable, right_down, right_up = self.nodes[right]
                # Only the lower variable is tested now. The other node stays as it is.
                if left_variable < right_variable:
                    right_down = right_up = right
                elif right_variable < left_variable:
                    left_down = left_up = left
                tasks += [
                    (left, right, min(left_variable, right_variable)),
                    (left_up, right_up, -1),
                    (left_down, right_down, -1),
                ]
        return results[0]


class _Level(NamedTuple):
    """The nodes that test one variable, and the children of each."""

    variable: int
    nodes: Indices
    if_down: Indices
    if_up: Indices


class _Diagram:
    """The diagram of one shape, laid out as arrays. Raises TooLarge.

    Its methods take the variables' probabilities of being `down` and `up`, with a row for each
    variable and a column for each structure.
    """

    def __init__(self, shape: _Shape, formula: Formula) -> None:
        variable_count = max((mask.bit_length() for stage in shape for mask in stage), default=0)
        table = _NodeTable(variable_count)
        root = table.add_structure(shape, formula)

        # The table holds interim results too. Only the nodes below the root are kept.
        new_number = {_DOWN: _DOWN, _UP: _UP}
        nodes_by_variable = defaultdict(list)
        waiting = [root]
        for node in waiting:
            if node not in new_number:
                new_number[node] = len(new_number)
                variable, if_down, if_up = table.nodes[node]
                nodes_by_variable[variable].append((node, if_down, if_up))
                waiting += (if_down, if_up)

        self._root = new_number[root]
        self._node_count = len(new_number)
        self._levels = []
        for variable, families in sorted(nodes_by_variable.items()):
            renumbered = np.array([[new_number[node] for node in family] for family in families])
            self._levels.append(_Level(variable, *renumbered.T))

    def _down_from_each_node(self, down: Array, up: Array) -> Array:
        """Return P(down) from each node on, with a row for each node."""
        values = np.zeros((self._node_count, down.shape[1]), down.dtype)
        values[_DOWN] = 1
        for variable, nodes, if_down, if_up in reversed(self._levels):
            values[nodes] = down[variable] * values[if_down] + up[variable] * values[if_up]
        return values

    def unavailability(self, down: Array, up: Array) -> Array:
        """Return each structure's probability of being down."""
        return np.asarray(self._down_from_each_node(down, up)[self._root])

    def gradient(self, down: Array, up: Array) -> Array:
        """Return the derivative of each structure's probability by that of each variable.

        It is the sum, over the variable's nodes, of the probability of reaching the node times the
        difference that its test makes.
        """
        values = self._down_from_each_node(down, up)
        derivatives = np.zeros_like(down)
        reached = np.zeros_like(values)
        reached[self._root] = 1
        for variable, nodes, if_down, if_up in self._levels:
            difference = values[if_down] - values[if_up]
            derivatives[variable] = (reached[nodes] * difference).sum(axis=0)
            np.add.at(reached, if_down, down[variable] * reached[nodes])
            np.add.at(reached, if_up, up[variable] * reached[nodes])
        return derivatives


@dataclass
class _Batch:
    """The structures that share a diagram: the row of each, and the numbers of its modules."""

    diagram: _Diagram
    rows: list[int] = field(default_factory=list)
    module_ranges: list[range] = field(default_factory=list)


class _Layout(NamedTuple):
    """The modules of all structures, as arrays."""

    members: csr_array  # a row for each module, and a column for each element
    batches: list[tuple[_Batch, Indices]]  # each with its modules[variable, structure]


class Diagrams:
    """A Solver for listed structures. Each that is added becomes the next row of its results."""

    def __init__(self, element_count: int) -> None:
        self._element_count = element_count
        self._row_count = 0
        self._batches: dict[tuple[_Shape, Formula], _Batch] = {}
        self._modules: list[list[int]] = []  # the elements of each module, of all structures
        self._row_of_module: list[int] = []
        self._layout: _Layout | None = None

    def add(
        self, stages: Stages, order: Mapping[int, int] | None = None, formula: Formula = ()
    ) -> None:
        """Add a structure. Raises TooLarge, and then adds nothing.

        With no `formula`, the stages are in series. `order` gives each element a position, by which
        the variables are sorted.
        """
        modules = independent_modules(needs for stage in stages for needs in stage)
        memberships = _in_variable_order(modules, order)
        stage_starts = [0, *accumulate(map(len, stages))]
        alternatives = sets_over_modules(memberships, stage_starts[-1])
        shape = tuple(tuple(alternatives[start:end]) for start, end in pairwise(stage_starts))
        if (shape, formula) not in self._batches:
            self._batches[shape, formula] = _Batch(_Diagram(shape, formula))

        batch = self._batches[shape, formula]
        batch.rows.append(self._row_count)
        batch.module_ranges.append(range(len(self._modules), len(self._modules) + len(modules)))
        self._modules += [modules[membership] for membership in memberships]
        self._row_of_module += [self._row_count] * len(modules)
        self._row_count += 1
        self._layout = None

    def _current_layout(self) -> _Layout:
        """Return the arrays for evaluation. They are made anew only after a structure is added."""
        if self._layout is None:
            batches = [
                (batch, np.array(batch.module_ranges, dtype=int).T)
                for batch in self._batches.values()
            ]
            self._layout = _Layout(incidence(self._modules, self._element_count), batches)
        return self._layout

    def evaluate(self, q: Array, direction: Array | None) -> ValueAndSlope:
        """Return each structure's probability of being down, and its slope along `direction`."""
        layout = self._current_layout()
        down, up = series_with_slope(layout.members, q, direction)
        unavailability = np.zeros(self._row_count, down.dtype)
        for batch, modules in layout.batches:
            unavailability[batch.rows] = batch.diagram.unavailability(down[modules], up[modules])
        return split_off_slope(unavailability)

    def gradient(self, q: Array, perfect: csr_array | None) -> csr_array:
        """Return each structure's derivative by each q, with its `perfect` elements never down."""
        layout = self._current_layout()
        # These four arrays have an entry for each element of each module.
        module, element = layout.members.nonzero()
        row = np.array(self._row_of_module, dtype=int)[module]
        hazards = hazard(q)[element]
        if perfect is not None and len(element):
            hazards = hazards * (1 - np.asarray(perfect[row, element]))

        module_hazards = np.bincount(module, hazards, len(self._modules)).astype(float)
        down, up = from_hazards(module_hazards)
        by_module = np.zeros_like(module_hazards)
        for batch, modules in layout.batches:
            by_module[modules] = batch.diagram.gradient(down[modules], up[modules])
        # An element matters only while the rest of its module is up.
        rest_of_module_up = np.exp(hazards - module_hazards[module])
        derivatives = by_module[module] * rest_of_module_up
        shape = (self._row_count, self._element_count)
        return csr_array((derivatives, (row, element)), shape=shape)


def _in_variable_order(modules: dict[int, list[int]], order: Mapping[int, int] | None) -> list[int]:
    """Sort the keys of `modules`, which are bit masks of the alternatives that hold each.

    A module goes by the earliest position of its elements in `order`. With no order, it goes by the
    first alternative that holds it, which keeps an alternative's variables together.
    """
    if order is None:
        return sorted(modules, key=lambda membership: (membership & -membership, membership))

    def earliest_position(membership: int) -> int:
        # An element that has no position comes first.
        return min(order.get(element, -1) for element in modules[membership])

    return sorted(modules, key=earliest_position)
