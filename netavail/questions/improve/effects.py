"""What each move would change, near one design: the linear model that guides the search.

A *move* is an edit to the network that is on offer, and a *design* is a set of moves. A *choice* is
one way to protect one service: a scheme with its routes. *Rival* moves are in one group, and
exclude each other.

A move on a part changes the availability of just one element, or of each link of one chain. Its
effect on every choice follows from those elements' Birnbaum importances, which are the derivatives
of the choice's unavailability by theirs. So one analysis gives the effects of all such moves.

Any other move needs an evaluation of its own, and in a large study only the most promising get one.
But a *bypass*, a new link round some links that have no way round them today, can do without: it
takes nearly all their down time from each choice that is free to use it.

An element's *hazard* is -ln(availability). The hazards of its parts add up.

A design is *possible* if the study is still valid with its moves. *Today* is the design with no
moves. A *part* is one line of equipment, or one cable, of an *element*: a node, link, risk or
service. A *chain* is a run of links with no branch.
"""

from collections.abc import Mapping, Sequence
from math import inf
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.edits.equipment import ChangePart
from netavail.edits.links import BuildLink
from netavail.engine.structures.structure import Array
from netavail.equipment.bom import piece_figures
from netavail.model.materials.parts import Part
from netavail.model.rows.service import Service
from netavail.model.study import Study
from netavail.model.topology.element import Element
from netavail.questions.improve.designs import NO_MOVES, Design, Designs

TINY_COST = 1e-9  # It stands for a cost of 0 in a division, so that free moves rank by their gain.
_IMPORTANCE_TOLERANCE = 1e-4  # This relative error will do, since importances are only a guide.
# A search builds about so many linear models. Near a new design, moves are evaluated again only if
# enough evaluations are left to do that for so many models.
_MODELS_PER_SEARCH = 12


class Effects(NamedTuple):
    """What each move does, against the same design without that move and its rivals."""

    unavailability: Array  # added to each choice (row) by each move (column); a gain is below 0
    costs: Array  # of each move: its price, and the capacity that the network adds for it


class LinearModel:
    """The effects of all moves, near any design.

    Attributes:
        evaluated_moves: The moves that are not on parts, and are evaluated one by one.
        effects_today: The effects near the design with no moves.
    """

    def __init__(self, designs: Designs) -> None:
        self._designs = designs
        self.evaluated_moves = set(_most_promising_moves(designs))
        self.effects_today = self._calculate(NO_MOVES)
        # The matrices are large, so only today's and the latest are kept.
        self._kept_effects = {NO_MOVES: self.effects_today}

    def effects_near(self, design: Design) -> Effects:
        """Return the effects near a design, or today's effects if that design is not possible."""
        if design not in self._kept_effects:
            is_possible = self._designs.is_possible(design)
            effects = self._calculate(design) if is_possible else self.effects_today
            self._kept_effects = {NO_MOVES: self.effects_today, design: effects}
        return self._kept_effects[design]

    def _calculate(self, design: Design) -> Effects:
        """Work out the effects near a design. A move that is not looked at has no effect."""
        designs = self._designs
        designs.figures(design)  # This is done now, while the design's analysis is still kept.
        importances = _Importances(designs.analysis(design))
        needed_evaluations = _MODELS_PER_SEARCH * len(self.evaluated_moves)
        may_evaluate = not design or designs.evaluations_left > needed_evaluations
        made_by_group = {designs.moves[move].group: move for move in design}
        unavailability = np.zeros((len(designs.choices), len(designs.moves)))
        costs = designs.prices.copy()
        for index, move in enumerate(designs.moves):
            made_move = made_by_group.get(move.group)  # this move, or a rival, or None
            made_changes = () if made_move is None else designs.moves[made_move].part_changes
            changes = move.part_changes
            group_changes_only_parts = made_move is None or bool(made_changes)
            is_estimated = bool(move.bypassed_bridges) and index not in self.evaluated_moves
            if changes and importances.knows(changes[0]) and group_changes_only_parts:
                unavailability[:, index] = importances.effect_of(changes, in_place_of=made_changes)
            elif is_estimated and made_move is None:
                unavailability[:, index] = importances.effect_of_bypass(move.bypassed_bridges)
            elif is_estimated or not may_evaluate:
                unavailability[:, index] = self.effects_today.unavailability[:, index]
                costs[index] = self.effects_today.costs[index]
            elif index in self.evaluated_moves or made_move is not None:
                without_move = designs.figures(design - {made_move})
                with_move = designs.figures(designs.with_move(design, index))
                unavailability[:, index] = with_move.unavailability - without_move.unavailability
                costs[index] += max(0.0, with_move.network_cost - without_move.network_cost)
        return Effects(unavailability, costs)

    def strongest_design(self) -> Design:
        """Return the strongest move of every group, as far as those are possible together.

        This is "everything built". It shows which targets can be reached at all, and is one of the
        points from which the search starts.
        """
        designs = self._designs
        strongest_moves = (self._strongest_move(group) for group in designs.groups.values())
        everything = frozenset(move for move in strongest_moves if move is not None)
        if designs.is_possible(everything):
            return everything
        design = NO_MOVES
        for move in sorted(everything):
            if designs.is_possible(design | {move}):
                design |= {move}
        return design

    def _strongest_move(self, group: list[int]) -> int | None:
        """Return the move of a group that helps most, or None if all are on parts and none helps.

        Other moves count even if they do nothing today, since they may help together with others.
        """
        designs = self._designs
        added_hazards = {}
        for move in group:
            changes = designs.moves[move].part_changes
            if not changes:
                effects = self.effects_today.unavailability
                return min(group, key=lambda rival: effects[:, rival].sum())
            added_hazards[move] = sum(_added_hazard(designs.study, each) for each in changes)
        best_move = min(added_hazards, key=lambda move: added_hazards[move])
        return best_move if added_hazards[best_move] < 0 else None


class _Importances:
    """How the unavailability of each choice follows that of each element, in one analysis."""

    def __init__(self, analysis: Analysis) -> None:
        self._study = analysis.study
        self._element_index = analysis.routed.network.element_index
        equipment = analysis.equipment
        birnbaum = analysis.solvers.solve(_IMPORTANCE_TOLERANCE).gradient(equipment.unavailability)
        # For each choice (row) and element (column): the importance times the availability.
        self._slopes = csr_array(birnbaum.multiply(equipment.availability)).tocsc()
        # `work_hazard` is what planned work adds to the hazard of failures.
        self._hazards = equipment.hazard + equipment.work_hazard
        self._can_use_bypass = np.array(list(map(_can_use_bypass, analysis.services)))

    def knows(self, change: ChangePart) -> bool:
        """Return whether the changed element exists here. A risk that was separated does not."""
        return change.element in self._element_index

    def effect_of(
        self, changes: Sequence[ChangePart], *, in_place_of: Sequence[ChangePart]
    ) -> Array:
        """Return what changes in series add to each choice's unavailability, against no change.

        `in_place_of` are the changes that the analysed design has already made to those parts.
        """
        # Undoing those multiplies the availability by exp(made_hazard). Each new change then takes
        # the share 1 - exp(-added_hazard) of what is left of it away.
        made_hazard = sum(_added_hazard(self._study, change) for change in in_place_of)
        availability_factor = np.exp(made_hazard)
        effect = np.zeros(self._slopes.shape[0])
        for change in changes:
            added_hazard = _added_hazard(self._study, change)
            lost_share = availability_factor * -np.expm1(-added_hazard)
            effect += self._slopes_by(self._element_index[change.element]) * lost_share
            availability_factor -= lost_share
        return effect

    def effect_of_bypass(self, bridges: Sequence[str]) -> Array:
        """Estimate what a new link round these links adds to each choice's unavailability.

        Failures of the link together with one of them are left out, and so is any gain elsewhere.
        """
        effect = np.zeros(self._slopes.shape[0])
        for bridge in bridges:
            element = self._element_index[Element("link", bridge)]
            effect -= self._slopes_by(element) * self._hazards[element]
        return np.where(self._can_use_bypass, effect, 0.0)

    def _slopes_by(self, element: int) -> Array:
        """Return one column of the slopes, far more quickly than indexing the matrix would."""
        entries = slice(*self._slopes.indptr[element : element + 2])
        column = np.zeros(self._slopes.shape[0])
        column[self._slopes.indices[entries]] = self._slopes.data[entries]
        return column


def _can_use_bypass(service: Service) -> bool:
    """Return whether a service would be protected by a new link, with no change to its row."""
    scheme = service.scheme
    # `routes_chosen` is how many routes netavail picks for a service that gives none. Restored
    # services and IP services, which are routed by metric, can use any link.
    has_backup_chosen = scheme.routes_chosen > 1 and not service.backup
    return scheme.restores or scheme.routes_by_metric or has_backup_chosen


def _added_hazard(study: Study, change: ChangePart) -> float:
    """Return what a change of a part adds to its element's hazard, planned work included.

    The items are taken from this study's catalog, where another move may have shortened repairs.
    """

    def hazard(part: Part) -> float:
        current_part = part._replace(item=study.item[part.item.item])
        figures = piece_figures(current_part, study.settings.measure)
        return float(figures.hazard + figures.planned)

    return hazard(change.new) - hazard(change.old)


def _most_promising_moves(designs: Designs) -> list[int]:
    """Return the moves that are not on parts, as many as the limit on evaluations allows.

    New links come last, since they can be very many. Cheap links between weak nodes go first.
    Bypasses, whose effects can be estimated, are evaluated only if all moves can be.
    """
    moves = [index for index, move in enumerate(designs.moves) if not move.part_changes]
    most_moves = max(limits.LEAST_SINGLE_MOVES, limits.SINGLE_MOVE_WORK // designs.evaluation_work)
    if len(moves) > most_moves:
        moves = [move for move in moves if not designs.moves[move].bypassed_bridges]
    if len(moves) <= most_moves:
        return moves
    weakness = _weakness_by_node(designs.analysis(NO_MOVES))

    def promise(move: int) -> float:
        edit = designs.moves[move].edit
        if not isinstance(edit, BuildLink):
            # A move that builds no link ranks before all new links.
            return inf
        weakness_at_ends = weakness[edit.link.a] + weakness[edit.link.b]
        return float(weakness_at_ends / (designs.prices[move] or TINY_COST))

    return sorted(moves, key=promise, reverse=True)[:most_moves]


def _weakness_by_node(analysis: Analysis) -> Mapping[str, float]:
    """Return, for each node, the unavailability that one of its links causes on average."""
    network = analysis.routed.network
    unavailability = analysis.equipment.unavailability
    birnbaum = analysis.solvers.solve(_IMPORTANCE_TOLERANCE).gradient(unavailability)
    caused_by_element = birnbaum.sum(axis=0) * unavailability
    # A link on a protected carrier is blamed for every element that the carrier could use.
    caused_by_link = [
        caused_by_element[list(network.all_under([edge.needs]))].sum()
        for edge in network.graph.edges
    ]
    weakness = {}
    for node, vertex in network.vertex_index.items():
        caused = [caused_by_link[link] for link, _ in network.graph.arcs[vertex]]
        weakness[node] = sum(caused) / len(caused) if caused else 0.0
    return weakness
