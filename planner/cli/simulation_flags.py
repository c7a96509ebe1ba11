"""Options that say how to simulate."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated, Any

from planner.cli.groups import SIMULATION
from planner.core.errors import InputError
from planner.core.messages import option

if TYPE_CHECKING:
    from planner.core.settings import Settings
    from planner.evaluators.simulated.options import SimulationOptions


@dataclass(frozen=True)
class SimulationFlags:
    seed: Annotated[int | None, SIMULATION("Fixes the random numbers (0).", "N")] = None
    replications: Annotated[
        int | None, SIMULATION("Times to play it out. Chosen to take a few seconds if left out.", "N")
    ] = None
    steady: Annotated[
        bool,
        SIMULATION.switch("--steady", "Run each interval alone to its steady state, with no carry-over."),
    ] = False
    aht_cv: Annotated[
        str | None, SIMULATION("Handle times' deviation over mean: 0.6, or premium=0.6,standard=1.2.", "CV")
    ] = None
    distribution: Annotated[
        str | None, SIMULATION("Of handle times: exponential, lognormal (with --aht-cv) or gamma.", "NAME")
    ] = None
    who_leaves: Annotated[
        str | None, SIMULATION("When the headcount falls: scheduled (the default) or first-free.", "RULE")
    ] = None

    def _given(self) -> dict[str, Any]:
        return {
            name: value for name, value in asdict(self).items() if value is not None and value is not False
        }

    def options(self) -> "SimulationOptions":
        from planner.evaluators.simulated.options import SimulationOptions

        return SimulationOptions(**self._given())

    def for_verifying(self, wanted: bool, settings: "Settings") -> "SimulationOptions | None":
        """The options for `--verify`, checked before any planning is done; None without it."""
        if wanted:
            from planner.studies.verify.study import check_verifiable

            check_verifiable(settings, options := self.options())
            return options
        # An option that was ignored would look as if it had been used.
        for name in self._given():
            raise InputError(
                f"{option(name)} applies only to a simulation.", "Add --verify, or leave it out."
            )
        return None
