"""What the command and the QGIS plugin are asked for: a plan, and the folder for its files."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from threading import Event
from typing import Any

from cpp_gis.options.table import Options, OutputOptions
from cpp_gis.output.folder import check_folder
from cpp_gis.output.quality import cost_writer
from cpp_gis.output.save import save_results
from cpp_gis.planning.document.job_record import job_record, without_folders
from cpp_gis.planning.itinerary import Itinerary
from cpp_gis.planning.pipeline import plan_itinerary
from cpp_gis.planning.source import input_paths, names_stops


class Request:
    """The options, checked together with the folder, so that nobody waits for a plan that cannot be saved.

    ``given`` has the options' values by name. No result may replace a file that they name, or one of
    the ``other_inputs``.
    """

    def __init__(
        self, streets: Any, given: Mapping[str, Any], folder: str, other_inputs: Iterable[Path] = ()
    ) -> None:
        self.options, self.output = Options.parse(given), OutputOptions.parse(given)
        self.cost_text = cost_writer(self.options.minimize, self.output.units)
        self._streets, self._folder = streets, folder
        self._inputs = (*input_paths(streets, self.options), *other_inputs)
        # Routes that are kept or assigned have their own numbers.
        routes = self.options.route_count if self.options.keep is None and not self.options.assign else None
        check_folder(folder, self.output, self._inputs, routes=routes, stops=names_stops(self.options))

    def plan(self, progress: Callable[[float, float], None], stop: Event) -> Itinerary:
        """Make the plan."""
        return without_folders(plan_itinerary(self._streets, self.options, progress, stop), self._inputs)

    def save(self, itinerary: Itinerary) -> list[Path]:
        """Write its files, and return their paths."""
        job = job_record(self._streets, self.options)
        return save_results(itinerary, self._folder, self.output, self._inputs, job)
