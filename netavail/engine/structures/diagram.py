"""Listed structures as binary decision diagrams.

Only positive terms are added, so small probabilities keep their digits. The size depends on how
many elements are open at once in the chosen order, not on the number of paths. Structures of one
shape (every disjoint pair, say) share a diagram and are evaluated together.
"""

from collections import defaultdict
from collections.abc import Mapping
from itertools import accumulate, pairwise

import numpy as np
from scipy.sparse import csr_array

from netavail import limits
from netavail.engine.structures.composite import Formula
from netavail.engine.structures.structure import (
    STEP,
    Array,
    Stages,
    TooLarge,
    ValueAndSlope,
    hazard,
    incidence,
    independent_modules,
    set_bits,
    sets_over_modules,
    with_slope,
)

_DOWN, _UP = 0, 1
_Shape = tuple[tuple[int, ...], ...]  # stages of masks of variables


class Diagram:
    def __init__(self, shape: _Shape, formula: Formula = ()) -> None:
        last = max((mask.bit_length() for stage in shape for mask in stage), default=0)
        self._nodes = [(last, _DOWN, _DOWN), (last, _UP, _UP)]  # variable, if down, if up
        self._known: dict[tuple[int, int, int], int] = {}
        self._done: tuple[dict[tuple[int, int], int], ...] = ({}, {})
        alternatives = (map(self._all_up, sorted(stage, key=set_bits)) for stage in shape)
        steps = [self._join(list(stage), _UP) for stage in alternatives]
        for needed, inputs in formula:
            steps.append(self._at_least(needed, [steps[index] for index in inputs]))
        root = steps[-1] if formula else self._join(steps, _DOWN)
        number, waiting = {_DOWN: 0, _UP: 1}, [root]
        levels = defaultdict(list)
        for node in waiting:
            if node not in number:
                number[node] = len(number)
                levels[self._nodes[node][0]].append(node)
                waiting += self._nodes[node][1:]
        self.root, self.size = number[root], len(number)
        self.levels = [
            (variable, np.array([[number[k] for k in (n, *self._nodes[n][1:])] for n in nodes]).T)
            for variable, nodes in sorted(levels.items())
        ]
        del self._nodes, self._known, self._done

    def _node(self, variable: int, down: int, up: int) -> int:
        if down == up:
            return down
        node = self._known.setdefault((variable, down, up), len(self._nodes))
        if node == len(self._nodes):
            self._nodes.append((variable, down, up))
        return node

    def _all_up(self, mask: int) -> int:
        node = _UP
        for variable in reversed(set_bits(mask)):
            node = self._node(variable, _DOWN, node)
        return node

    def _join(self, nodes: list[int], decisive: int) -> int:
        """OR if one being up decides, AND if one being down does. Pairwise keeps parts small."""
        while len(nodes) > 1:
            pairs = zip(nodes[::2], nodes[1::2], strict=False)
            nodes = [self._apply(a, b, decisive) for a, b in pairs] + nodes[len(nodes) & ~1 :]
        return nodes[0] if nodes else 1 - decisive

    def _at_least(self, needed: int, nodes: list[int]) -> int:
        if needed in (1, len(nodes)):
            return self._join(nodes, _UP if needed == 1 else _DOWN)
        so_many = [_UP] + [_DOWN] * needed  # are up, of the nodes so far
        for node in nodes:
            for count in range(needed, 0, -1):
                with_it = self._apply(so_many[count - 1], node, _DOWN)
                so_many[count] = self._apply(so_many[count], with_it, _UP)
        return so_many[needed]

    def _apply(self, first: int, second: int, decisive: int) -> int:
        done, results = self._done[decisive], list[int]()
        stack = [(first, second, -1)]  # no recursion: a diagram may be thousands deep
        while stack:
            a, b, variable = stack.pop()
            if a > b:
                a, b = b, a
            if variable >= 0:
                up, down = results.pop(), results.pop()
                done[a, b] = self._node(variable, down, up)
                results.append(done[a, b])
            elif a <= _UP or a == b:
                results.append(decisive if decisive in (a, b) else b)
            elif (a, b) in done:
                results.append(done[a, b])
            elif len(done) > limits.DIAGRAM_OPERATIONS:
                raise TooLarge
            else:
                (va, a_down, a_up), (vb, b_down, b_up) = self._nodes[a], self._nodes[b]
                if va < vb:
                    b_down = b_up = b
                elif vb < va:
                    a_down = a_up = a
                stack += [(a, b, min(va, vb)), (a_up, b_up, -1), (a_down, b_down, -1)]
        return results[0]

    def values(self, q: Array, p: Array) -> Array:
        """P(down) from each node on. `q` and `p` have a row a variable and a column a case."""
        value = np.zeros((self.size, q.shape[1]), q.dtype)
        value[_DOWN] = 1
        for variable, (nodes, down, up) in reversed(self.levels):
            value[nodes] = q[variable] * value[down] + p[variable] * value[up]
        return value

    def gradient(self, q: Array, p: Array) -> Array:
        value, slopes = self.values(q, p), np.zeros_like(q)
        reach = np.zeros_like(value)
        reach[self.root] = 1
        for variable, (nodes, down, up) in self.levels:
            slopes[variable] = (reach[nodes] * (value[down] - value[up])).sum(axis=0)
            np.add.at(reach, down, q[variable] * reach[nodes])
            np.add.at(reach, up, p[variable] * reach[nodes])
        return slopes


class Diagrams:
    """A Solver for listed structures."""

    def __init__(self, elements: int) -> None:
        self.elements, self.count = elements, 0
        self._shapes: dict[tuple[_Shape, Formula], tuple[Diagram, list[int], list[range]]] = {}
        self._modules: list[list[int]] = []
        self._owner: list[int] = []
        self._members: csr_array | None = None

    def add(
        self, stages: Stages, order: Mapping[int, int] | None = None, formula: Formula = ()
    ) -> None:
        """Add a structure, its elements taken in `order`; with no `formula`, the stages are in
        series. Raises TooLarge and adds nothing.
        """
        groups = independent_modules(needs for stage in stages for needs in stage)
        if order is None:
            memberships = sorted(groups, key=lambda mask: (mask & -mask, mask))
        else:
            memberships = sorted(groups, key=lambda m: min(order.get(e, -1) for e in groups[m]))
        ends = [0, *accumulate(map(len, stages))]
        masks = sets_over_modules(memberships, ends[-1])
        shape = tuple(tuple(masks[start:end]) for start, end in pairwise(ends))
        if (shape, formula) not in self._shapes:
            self._shapes[shape, formula] = (Diagram(shape, formula), [], [])
        _, rows, spans = self._shapes[shape, formula]
        rows.append(self.count)
        spans.append(range(len(self._modules), len(self._modules) + len(groups)))
        self._modules += [groups[membership] for membership in memberships]
        self._owner += [self.count] * len(groups)
        self.count += 1
        self._members = None

    def _prepare(self) -> csr_array:
        if self._members is None:
            self._members = incidence(self._modules, self.elements)
            self._batches = [
                (diagram, rows, np.array(spans, dtype=int).T)
                for diagram, rows, spans in self._shapes.values()
            ]
        return self._members

    def evaluate(self, q: Array, direction: Array | None) -> ValueAndSlope:
        down, up = with_slope(self._prepare(), q, direction)
        result = np.zeros(self.count, down.dtype)
        for diagram, rows, spans in self._batches:
            result[rows] = diagram.values(down[spans], up[spans])[diagram.root]
        return ValueAndSlope(result.real, result.imag / STEP)

    def gradient(self, q: Array, perfect: csr_array | None) -> csr_array:
        module, element = self._prepare().nonzero()
        owner = np.array(self._owner, dtype=int)[module]
        each = hazard(q)[element]
        if perfect is not None and len(element):
            each = each * (1 - np.asarray(perfect[owner, element]))
        total = np.bincount(module, each, len(self._modules)).astype(float)
        down, up, slopes = -np.expm1(-total), np.exp(-total), np.zeros_like(total)
        for diagram, _, spans in self._batches:
            slopes[spans] = diagram.gradient(down[spans], up[spans])
        values = slopes[module] * np.exp(each - total[module])
        return csr_array((values, (owner, element)), shape=(self.count, self.elements))
