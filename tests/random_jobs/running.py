"""Plan a job day by day, and show each plan or refusal to the independent checker."""

import shlex
from dataclasses import dataclass, field
from math import inf

import pandas as pd

import cpp_gis
from tests.checker import Asked, find_faults, refusal_faults


@dataclass
class Outcome:
    plans: int = 0
    refusal: str = ""
    faults: list = field(default_factory=list)


def run_job(job, folder):
    """Leave the inputs and plans in `folder`, with the commands that make them in `commands.txt`."""
    outcome = Outcome()
    options = _in_files(job.options, folder)
    if job.before is not None:
        kept = _run(job, _in_files(job.before, folder / "before"), folder / "kept", outcome)
        if kept is None or outcome.faults:
            return outcome
        options["keep"] = folder / "kept"
    days = [folder / f"day-{day + 1}" for day in range(job.days)]
    for number, day in enumerate(days):
        plan = _run(job, options | {"done": days[:number]}, day, outcome)
        if plan is None or outcome.faults or not plan.summary.routes:
            break
        if number == 0 and job.is_unchanged and (plan.changes["change"] != "new").any():
            outcome.faults = ["the same job does not keep its routes"]
            break
    return outcome


def _run(job, options, output, outcome):
    """Make and check one plan, and add that to the `outcome`. Return None if the job is refused."""
    checking = Asked.known(options) | {"near_m": inf, "check_times": True}
    # Written first, since a crash or a hang leaves no second chance.
    with output.with_name("commands.txt").open("a", encoding="utf-8") as file:
        print(_command(job.district.path, options | {"format": job.formats, "output": output}), file=file)
    try:
        plan = cpp_gis.plan_tour(job.district.streets(options["profile"]), **options)
    except cpp_gis.InputError as error:
        outcome.refusal = str(error)
        outcome.faults = refusal_faults(outcome.refusal, job.district.raw, **checking)
        return None
    plan.save(output, formats=job.formats)
    outcome.plans += 1
    outcome.faults = find_faults(output, job.district.raw, **checking)
    return plan


def _in_files(options, folder):
    folder.mkdir(parents=True, exist_ok=True)
    return {name: _stored(value, folder / f"{name}.csv") for name, value in options.items()}


def _stored(value, path):
    """Put a table into a file, as a user of the command has it."""
    if isinstance(value, list):
        return [_stored(each, path) for each in value]
    if isinstance(value, pd.DataFrame):
        value.to_csv(path, index=False)
        return path
    return value


def _command(path, options):
    words = ["cpp-gis", "plan", str(path)]
    for name, values in options.items():
        for value in values if isinstance(values, list) else [values]:
            words.append(f"--{name.replace('_', '-')}")
            if value is not True:
                words.append("{},{}".format(*value) if isinstance(value, tuple) else str(value))
    return shlex.join(words)
