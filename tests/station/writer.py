"""Several processes that write into a lab at once."""

import dataclasses
import multiprocessing
import sys

from instruments.roles import Role
from methods.messages import InputError
from station.cli import main
from station.demo.lab import receive
from station.fgis import export
from station.lab.folder import Lab
from station.models.jobs import Item
from station.models.runs import Measured
from station.runs.session import start_run
from tests.reports.samples import UNFIT, sample
from tests.station.verifier import COMPARISON, MORNING

WORK = sample(UNFIT)


def at_once(function, *calls):
    """The exit status of each call. Where the system can, this module is loaded once for all of them."""
    can_fork = "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if can_fork else "spawn")
    if can_fork:
        context.set_forkserver_preload([__name__, "psycopg", "filelock"])
    together = context.Barrier(len(calls))
    processes = [context.Process(target=function, args=(together, *arguments)) for arguments in calls]
    for process in processes:
        process.start()
    for process in processes:
        process.join()
    return [process.exitcode for process in processes]


def write(together, folder, name, count):
    with Lab(folder) as lab:
        jobs = receive(lab, "АН", (860, 890), [f"{name}-{number}" for number in range(count)])
        run = start_run(lab, COMPARISON, jobs, MORNING)
        work = dataclasses.replace(WORK, paperwork=WORK.paperwork.model_copy(update={"owner": name}))
        together.wait(120)
        for job in jobs:
            lab.runs.add_readings(
                run.id, [Measured(Role.BALANCE, MORNING, "keyboard", {"mass_g": 0.1}, b"\0")]
            )
            lab.record_writer.approve([lab.record_writer.add_from_run(run.id, job.id, work, MORNING).id])


def export_all(together, folder):
    """Both have chosen their records before either goes on."""
    real = export.export

    def in_step(*arguments):
        together.wait(120)
        return real(*arguments)

    export.export = in_step
    sys.exit(main(["--lab", str(folder), "export"]))


def serve_orders(together, folder, name, number):
    """For each item of a shared order: open an order, add to the shared one, and hand the item back."""
    with Lab(folder) as lab:
        shared = lab.orders.get(number)
        together.wait(120)
        for one in shared.items:
            lab.orders.create(shared.details)
            item = Item(owner=one.job.owner, model="АН", range_kg_m3=(860, 890), serial=f"{name}{one.job.id}")
            lab.orders.receive(number, [item])
            try:
                lab.orders.hand_back(number, name, [one.job.id])
            except InputError as error:
                assert "handed back already" in str(error)
