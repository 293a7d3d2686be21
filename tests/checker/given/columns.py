"""What the column of `assign` or `order` says of each stop and street."""

import re
import unicodedata


class Column:
    """A cell is text, and empty for free work. Without a name, all work is free."""

    def __init__(self, work, name):
        self.work = work
        self.name = name
        self.is_of_stops = any(name in stop.row.cells for stop in work.stops)

    def of_link(self, link):
        """A link that is served only for its stops has no cell of its own if they have the column."""
        if link is None or (self.is_of_stops and link not in self.work.streets.surely):
            return ""
        return self.work.links.tags(link).get(self.name, "").strip()

    def of_stop(self, stop):
        """Stops without the column follow their link, if it is sure which that is."""
        if self.is_of_stops:
            return stop.row.cells.get(self.name, "").strip()
        cells = {self.of_link(link) for link in stop.links}
        return cells.pop() if len(cells) == 1 else ""

    def of_pass(self, line):
        """Return the cells of all that a pass may be for. Only a link's sole pass surely has its stops."""
        work = self.work
        link = work.links.number.get(line.steps[0])
        cells = {self.of_stop(stop) for stop in work.stops if link in stop.links and not stop.is_point}
        if cells and link not in work.streets.possibly:
            is_whole = len(line.steps) == len(work.links.steps[link])
            if is_whole and work.passes(link) == 1 and not work.asked.both_sides:
                return cells
        return cells | {self.of_link(link)}

    def possible_cells(self):
        cells = {*map(self.of_link, self.work.wanted.possibly), *map(self.of_stop, self.work.stops)}
        return {route_number(cell) or as_read(cell) for cell in cells if cell}


def as_read(name):
    return re.sub(r"\s+", " ", unicodedata.normalize("NFKC", name)).casefold()


def route_number(cell):
    """Return the number in a cell, or 0 if it holds a name."""
    return int(float(cell)) if re.fullmatch(r"\d+(\.0+)?", cell) else 0


def single_vehicles(asked):
    """List the name and terms of each vehicle of a fleet. Those of one row are numbered."""
    return [
        (f"{own.name} {nth + 1}" if own.count > 1 else own.name, own)
        for own in asked.vehicles
        for nth in range(int(own.count))
    ]


def name_in_fleet(cell, asked):
    number = route_number(cell)
    return single_vehicles(asked)[number - 1][0] if number else cell


def vehicle_named(cell, asked):
    if asked.fleet is None:
        return asked.vehicles[0]
    name = as_read(name_in_fleet(cell, asked))
    return next(own for own_name, own in single_vehicles(asked) if as_read(own_name) == name)
