"""What happens when: the times of the passages, and the order of classes."""

from itertools import accumulate, pairwise

from tests.checker.work.links import Choice

ROUNDING_S = 0.2


def timed(route):
    """List each passage with the seconds at which it begins and ends."""
    times = pairwise(accumulate((line.properties["duration_s"] for line in route), initial=0))
    return [(line, *span) for line, span in zip(route, times, strict=True)]


def class_faults(written, work, sheet):
    classes = [work.named_by(selector) for selector in work.asked.first]

    def ranks(links, stop=None):
        """Return the earliest and the latest class that a passage or a visited point may be in."""
        own_classes = [
            _class_for_point(stop, selector, own) if stop else own
            for selector, own in zip(work.asked.first, classes, strict=True)
        ]
        earliest = next((at for at, own in enumerate(own_classes) if links & own.possibly), len(classes))
        latest = next((at for at, own in enumerate(own_classes) if links <= own.surely), len(classes))
        return earliest, latest

    for (number, route), stated in zip(written.numbered, written.summary["routes"], strict=False):
        serving = [
            (ranks({work.links.number.get(line.steps[0])}), begins, ends)
            for line, begins, ends in timed(route)
            if line.properties["serve"]
        ]
        for stop, row in sheet.visits(number):
            if stop.is_point:
                arrival_s = float(row["arrival_s"])
                serving.append((ranks(stop.links, stop), arrival_s, arrival_s + work.asked.stop_time))
        serving.sort(key=lambda service: _when(*service))
        reached = accumulate((earliest for (earliest, _), *_ in serving), max)
        if any(latest < rank for rank, ((_, latest), *_) in zip(reached, serving, strict=True)):
            yield f"route {number} serves a class before an earlier one"
        for rank, finished_s in enumerate(stated["finished_s"]):
            if not _is_finished_then(serving, rank, finished_s):
                yield f"route {number} does not finish class {rank + 1} after {finished_s} s"
    for rank, stated in enumerate(written.summary["classes"]):
        times = (route["finished_s"][rank] for route in written.summary["routes"])
        if stated["finished_s"] != max((time for time in times if time is not None), default=None):
            yield f"class {rank + 1} is not finished when its last route finishes it"


def _class_for_point(stop, selector, links):
    """A column of the stops speaks for each point alone, whatever else lies on its link."""
    if isinstance(selector, str) and selector.partition("=")[0] in stop.row.cells:
        return Choice.exactly(stop.links if stop.is_named_by(selector) else ())
    return links


def _when(ranks, begins, ends):
    """A stop at the very beginning of a passage comes before it, whichever way the times were rounded."""
    return round(begins + min((ends - begins) / 2, ROUNDING_S), 1), ranks


def _is_finished_then(serving, rank, finished_s):
    sure = [begins for ranks, begins, _ in serving if ranks == (rank, rank)]
    if finished_s is None:
        return not sure
    return finished_s >= max(sure, default=0) - ROUNDING_S and any(
        earliest <= rank <= latest and begins - ROUNDING_S <= finished_s <= ends + ROUNDING_S
        for (earliest, latest), begins, ends in serving
    )
