"""The frontier method for connections that need any one of several targets, their *homes*.

One listing of the states serves them all. A state has groups of joined vertices, known by their
*ranks*. An *entry* is a state with a *marking*: two bit masks of its groups, one for the group that
holds the source, if that has opened, and one for those that hold a home. Step t is down with
probability d[t] and up with u[t]. value[t][e, c] is the probability that connection c fails, from
entry e before step t on:

    value[t][e] = d[t] * value[t + 1][if_down(e)] + u[t] * value[t + 1][if_up(e)]

with 1 where the source's group has closed, and 0 where it has met a home. Where c's own vertex
opens, its column takes other branches. Its source is up, and marks its group. A home marks its
group if it can end a path; if not, it may still be passed through.

`q` is each element's probability of being down, and its *hazard* is -ln(1 - q).

Cost: a state of g groups has about g ** (homes + 1) / homes! entries, each visited once for each
connection. That beats a listing for each set of homes where few connections have the same set.

A *step* of the sweep decides whether a vertex, an edge or some shared elements are up. A `Level`
holds the states before a step: each one's number of groups, and the next state `if_down` and
`if_up`, or DROPPED if that was too unlikely to keep. Its `opened_rank` is the rank of a vertex's
new group. Its `joined_ranks` are those of the two groups that an edge joins, the second being
NO_GROUP where it joins none.

`graph.passing` has the elements that each vertex needs for a path to pass it, and `graph.ending`
those for a path to end at it. Those are a vertex's two *roles*. A connection's `series` elements
are needed on any path. A *slope* is the derivative as q moves along a `direction`. The entry PARTED
stands for sure failure, and NOWHERE for success or a dropped state.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array, vstack

from netavail import limits
from netavail.engine.frontier.allowance import allowance_for, isolation_probabilities
from netavail.engine.frontier.entries import (
    NOWHERE,
    PARTED,
    as_shifts,
    first_entries,
    insert_rank,
    locate_entries,
    remove_rank,
    with_final_entries,
)
from netavail.engine.frontier.states import DROPPED, Level, States
from netavail.engine.frontier.steps import plan_steps, split_by_role
from netavail.engine.structures.series import (
    from_hazards,
    hazards_with_slope,
    in_series,
    split_off_slope,
)
from netavail.engine.structures.structure import (
    Array,
    Connection,
    Progress,
    TooLarge,
    ValueAndSlope,
    bit_mask,
    columns_in_row,
    hazard,
    incidence,
)

_WORKING_BYTES = 100e6  # of one batch of connections
_BYTES_TO_EVALUATE = 4 * 16  # for an entry of the widest level: four arrays of complex numbers
_BYTES_FOR_GRADIENT = 8  # for an entry of any level, since all values are kept
_GRADIENT_COST_PER_STATE = 3  # on the scale of the other frontier solvers' costs


class _Branches(NamedTuple):
    """An array for each outcome of a step: the entries that it leads to, or its probabilities.

    The last two are for a step at which a vertex opens, and is a source or a home.
    """

    if_down: Any
    if_up: Any
    as_source: Any = None
    as_home: Any = None


class _Markings:
    """All markings of so many groups, in an order in which those of the first g groups lead.

    So a state with g groups has the first `counts[g]` markings, whatever the size of other states.
    """

    def __init__(self, group_count: int, most_homes: int) -> None:
        ranks = range(group_count)
        source_masks = [0, *(1 << rank for rank in ranks)]
        home_masks = [
            bit_mask(chosen)
            for size in range(most_homes + 1)
            for chosen in combinations(ranks, size)
        ]
        markings = [
            (source, homes) for source in source_masks for homes in home_masks if not source & homes
        ]
        groups_used = np.array([(source | homes).bit_length() for source, homes in markings])
        order = np.argsort(groups_used, kind="stable")
        self._source, self._homes = np.array(markings)[order].T
        self.counts = np.searchsorted(groups_used[order], range(1, group_count + 2))
        codes = _code(self._source, self._homes)
        self._marking_by_code = np.argsort(codes)
        self._sorted_codes = codes[self._marking_by_code]

    def targets(self, level: Level, next_group_counts: Array) -> _Branches:
        """Return the entry of the next level to which each branch of a step takes each entry."""
        state, marking = locate_entries(self.counts[level.group_counts])
        next_counts = np.append(next_group_counts, 0).astype(int)  # The last is that of DROPPED.
        next_first_entry = first_entries(self.counts[next_counts])

        def entries(children: Array, source: Array, homes: Array) -> Array:
            """Return the entries with these masks, once the groups that close are taken out."""
            child = children[state]
            still_open = (1 << next_counts[child]) - 1
            code = _code(source & still_open, homes & still_open)
            index = np.searchsorted(self._sorted_codes, code).clip(0, len(self._sorted_codes) - 1)
            entry = next_first_entry[child] + self._marking_by_code[index]
            entry = np.where(source > still_open, PARTED, entry)
            # A marking that is not listed has a second source or too many homes, and never occurs.
            is_unlisted = self._sorted_codes[index] != code
            has_met_a_home = (source & homes) > 0
            is_settled = (child == DROPPED) | has_met_a_home | is_unlisted
            return np.where(is_settled, NOWHERE, entry).astype(np.int32)

        source = self._source[marking]
        homes = self._homes[marking]
        if_down = entries(level.if_down, source, homes)
        if level.joined_ranks is not None:
            low, high = (as_shifts(ranks[state]) for ranks in level.joined_ranks)
            source = _after_joining(source, low, high)
            homes = _after_joining(homes, low, high)
        if level.opened_rank is None:
            return _Branches(if_down, entries(level.if_up, source, homes))
        rank = level.opened_rank[state].astype(int)
        source = insert_rank(source, rank)
        homes = insert_rank(homes, rank)
        return _Branches(
            if_down,
            if_up=entries(level.if_up, source, homes),
            as_source=entries(level.if_up, source | 1 << rank, homes),
            as_home=entries(level.if_up, source, homes | 1 << rank),
        )


def _code(source: Array, homes: Array) -> Array:
    """Return the two masks of a marking as one integer."""
    # A state has fewer groups than this limit, so the two masks do not overlap.
    return np.asarray(source << limits.MULTI_HOMED_GROUPS | homes)


def _after_joining(masks: Array, low: Array, high: Array) -> Array:
    """Return masks of groups after the group of rank `high` has joined that of rank `low`."""
    mark_of_high = (masks >> high) & 1
    return np.asarray(remove_rank(masks, high) | mark_of_high << low)


class MultiHomed:
    """A Solver for multi-homed connections of one graph. Raises TooLarge.

    The true figure is at most `bound` above the answer. That aims at `tolerance` times the answer,
    within a `budget` of states. The passes take a `batch` of the connections, each as a column.
    """

    def __init__(
        self,
        connections: Sequence[Connection],
        q: Array,
        tolerance: float,
        budget: int,
        progress: Progress,
    ) -> None:
        graph = connections[0].graph
        sources = [connection.source for connection in connections]
        homes = [connection.targets for connection in connections]
        steps = plan_steps(graph, terminals=sorted(set(sources).union(*homes)))
        self._progress = progress
        self._sources = np.array(sources)
        self._is_home = incidence(homes, graph.vertex_count).toarray() > 0
        self._vertex_of_step = [step.vertex for step in steps]
        self._step_elements = incidence([step.needs for step in steps], len(q))
        series_needs = [
            connection.series | graph.ending[connection.source] for connection in connections
        ]
        self._series_elements = incidence(series_needs, len(q))
        self._roles = split_by_role(graph.passing, graph.ending, len(q))  # a row for each vertex

        series_down, series_up, _ = in_series(self._series_elements, q)
        least = series_down + series_up * isolation_probabilities(graph, q)[self._sources]
        # The passes may take an end as up for certain, where the listing let it fail.
        passing = incidence(graph.passing, len(q)) @ hazard(q)
        error_scale = series_up * np.exp(passing[self._sources] + self._is_home @ passing)
        allowance = allowance_for(tolerance, least, error_scale)
        states = States(steps, in_series(self._step_elements, q), allowance, budget, progress)
        self.bound = states.error_bound(error_scale)
        self.gradient_cost = _GRADIENT_COST_PER_STATE * states.size * len(connections)

        most_groups = max(int(counts.max()) for counts in states.group_counts)
        if most_groups >= limits.MULTI_HOMED_GROUPS:
            raise TooLarge
        markings = _Markings(most_groups + 1, most_homes=max(map(len, homes)))
        self._entry_counts = [int(markings.counts[counts].sum()) for counts in states.group_counts]
        if sum(self._entry_counts) > limits.MULTI_HOMED_ENTRIES:
            raise TooLarge
        self._targets = list(map(markings.targets, states.levels, states.group_counts[1:]))

    def evaluate(self, q: Array, direction: Array | None) -> ValueAndSlope:
        """Return each connection's probability of being down, and its slope along `direction`."""
        hazards = hazards_with_slope(q, direction)
        apart = [
            self._backward(batch, self._as_columns(hazards, batch))
            for batch in self._batches(_BYTES_TO_EVALUATE * max(self._entry_counts))
        ]
        series = from_hazards(self._series_elements @ hazards)
        return split_off_slope(series.down + series.up * np.concatenate(apart))

    def gradient(self, q: Array, perfect: csr_array | None) -> csr_array:
        """Return each connection's derivative by each q, with its `perfect` elements never down."""
        blocks = []
        for batch in self._batches(_BYTES_FOR_GRADIENT * sum(self._entry_counts)):
            hazards = self._as_columns(hazard(q), batch)
            if perfect is not None:
                hazards *= 1 - perfect[batch].toarray().T
            values: list[Array] = []
            apart = self._backward(batch, hazards, values)
            is_in_series = self._series_elements[batch].toarray().T
            by_hazard = self._forward(batch, hazards, values) + is_in_series * (1 - apart)
            by_q = by_hazard * np.exp(hazards - (is_in_series * hazards).sum(axis=0))
            blocks.append(csr_array(by_q.T.clip(0)))
        return csr_array(vstack(blocks))

    def _batches(self, bytes_per_connection: float) -> Iterator[slice]:
        """Yield as many connections at a time as the working memory holds, and report progress."""
        size = max(1, int(_WORKING_BYTES / bytes_per_connection))
        for start in range(0, len(self._sources), size):
            self._progress("Calculating availability to either end", start / len(self._sources))
            yield slice(start, start + size)

    def _as_columns(self, hazards: Array, batch: slice) -> Array:
        """Return a copy of the elements' hazards for each connection of a batch, as a column."""
        return np.tile(hazards[:, np.newaxis], len(self._sources[batch]))

    def _at_ends(
        self, vertex: int | None, batch: slice, hazards: Array
    ) -> Iterator[tuple[Array, _Branches]]:
        """Yield the columns in which a vertex is the source, and those in which it is a home.

        Each comes with the probabilities of the branches in those columns.
        """
        if vertex is None:
            return
        as_source = np.flatnonzero(self._sources[batch] == vertex)
        if len(as_source):
            yield as_source, _Branches(if_down=0, if_up=0, as_source=1, as_home=0)
        as_home = np.flatnonzero(self._is_home[batch, vertex])
        if len(as_home):
            both, passing, ending = (
                _hazard_of(role, vertex, hazards, as_home) for role in self._roles
            )
            cannot_end = np.exp(-both) * -np.expm1(-ending)  # while what both roles need is up
            useless = -np.expm1(-both) - cannot_end * np.expm1(-passing)
            only_passable = cannot_end * np.exp(-passing)
            yield (
                as_home,
                _Branches(useless, only_passable, as_source=0, as_home=np.exp(-both - ending)),
            )

    def _backward(self, batch: slice, hazards: Array, values: list[Array] | None = None) -> Array:
        """Return P(no home is reached), given that the elements in series are up.

        If a list of `values` is given, those after each step are appended, the last step's first.
        """
        down, up = from_hazards(self._step_elements @ hazards)
        at_end = np.zeros((self._entry_counts[-1], hazards.shape[1]), hazards.dtype)
        value = with_final_entries(at_end)
        for step in reversed(range(len(self._targets))):
            if values is not None:
                values.append(value)
            targets = self._targets[step]
            after = value
            value = after.take(np.append(targets.if_up, (PARTED, NOWHERE)), axis=0)
            value[:PARTED] *= up[step]
            value[:PARTED] += after.take(targets.if_down, axis=0) * down[step]
            for columns, chances in self._at_ends(self._vertex_of_step[step], batch, hazards):
                after_end = after[:, columns]
                value[:PARTED, columns] = sum(
                    chance * after_end[target]
                    for chance, target in zip(chances, targets, strict=True)
                )
        return np.asarray(value[0])

    def _forward(self, batch: slice, hazards: Array, values: list[Array]) -> Array:
        """Return the derivative of `_backward` by each element's hazard, and use up its `values`.

        The pass carries each entry's probability, its mass. A step's derivative is the mass times
        the difference that the step makes to the value.
        """
        down, up = from_hazards(self._step_elements @ hazards)
        by_step = np.zeros_like(down)
        through_ends = np.zeros_like(hazards)
        mass = np.ones((1, hazards.shape[1]))
        for step, (targets, vertex) in enumerate(
            zip(self._targets, self._vertex_of_step, strict=True)
        ):
            after = values.pop()
            mass_if_down = _moved(mass, targets.if_down, len(after))
            mass_if_up = _moved(mass, targets.if_up, len(after))
            by_step[step] = up[step] * _column_dots(mass_if_down - mass_if_up, after)
            next_mass = down[step] * mass_if_down + up[step] * mass_if_up
            for columns, chances in self._at_ends(vertex, batch, hazards):
                assert vertex is not None
                masses = [_moved(mass[:, columns], target, len(after)) for target in targets]
                next_mass[:, columns] = sum(
                    chance * moved for chance, moved in zip(chances, masses, strict=True)
                )
                # In these columns the vertex's derivatives are taken by role, below.
                by_step[step, columns] = 0
                fails = _Branches(*(_column_dots(moved, after[:, columns]) for moved in masses))
                passable = np.exp(-_hazard_of(self._roles.passing_only, vertex, hazards, columns))
                by_role = _derivatives_by_role(chances, fails, passable)
                for role, derivative in zip(self._roles, by_role, strict=True):
                    through_ends[np.ix_(columns_in_row(role, vertex), columns)] += derivative
            mass = next_mass[:PARTED]
        return np.asarray(through_ends + self._step_elements.T @ by_step)


def _derivatives_by_role(chances: _Branches, fails: _Branches, passable: Array) -> list[Array]:
    """Return the derivatives by a home's hazards: for both roles, only to pass, and only to end.

    `fails` is the connection's probability of failing on each branch, and `passable` the
    probability that what the home needs only to be passed is up.
    """
    by_passing = chances.if_up * (fails.if_down - fails.if_up)
    by_both = chances.as_home * (fails.if_down - fails.as_home) + by_passing
    fails_if_no_end = passable * fails.if_up + (1 - passable) * fails.if_down
    by_ending = chances.as_home * (fails_if_no_end - fails.as_home)
    return [by_both, by_passing, by_ending]


def _hazard_of(role: csr_array, vertex: int, hazards: Array, columns: Array) -> Array:
    """Return the summed hazard of the elements that a vertex needs in one role, in some columns."""
    return np.asarray(hazards[columns_in_row(role, vertex)][:, columns].sum(axis=0))


def _column_dots(left: Array, right: Array) -> Array:
    """Return the dot product of each column with the same column of another array."""
    return np.asarray(np.einsum("ij,ij->j", left, right))


def _moved(mass: Array, targets: Array, next_entry_count: int) -> Array:
    """Return the mass of the next level's entries, if each entry's goes to its target."""
    count = len(targets)
    # The remainder turns the negative PARTED and NOWHERE into the last two rows.
    arrays = np.ones(count), targets % next_entry_count, np.arange(count + 1, dtype=np.int32)
    return np.asarray(csc_array(arrays, shape=(next_entry_count, count)) @ mass)
