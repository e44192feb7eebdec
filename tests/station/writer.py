"""One of several processes that write into a lab at once."""

from instruments.roles import Role
from station.demo import receive
from station.lab import Lab
from station.procedures.log import Measured
from tests.reports.samples import UNFIT, sample
from tests.station.verifier import COMPARISON, MORNING


def write(folder, name, count, together):
    with Lab(folder) as lab:
        jobs = receive(lab, "АН", (860, 890), [f"{name}-{number}" for number in range(count)])
        run, work = lab.start_run(COMPARISON, jobs, MORNING), sample(UNFIT, owner=name)
        together.wait(120)
        for job in jobs:
            lab.runs.add_readings(
                run.id, [Measured(Role.BALANCE, MORNING, "keyboard", {"mass_g": 0.1}, b"\0")]
            )
            lab.keeper.approve([lab.keeper.add_from_run(run.id, job.id, work, MORNING).id])
