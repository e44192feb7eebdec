"""Store a lab of the present format, which every later release must open whole.

    python tests/station/stored_labs/make.py

Once a format is released its files here are never made again: a new format adds its own.
"""

import hashlib
import json
import shutil
import tempfile
from pathlib import Path

from methods.paperwork import Paperwork
from station.catalog import OTHER_WAY
from station.demo.lab import TYPE_NUMBER, demonstrate, open_demo_lab, receive
from station.lab.backups import back_up
from station.models.jobs import Item
from station.models.journal import Stage
from station.models.orders import OrderDetails
from station.records import documents
from station.registers.entries import AccessLevel
from station.registers.staff import Person
from station.store import stages
from station.store.schema import REVISION
from station.worksheets.files import example_path, read_worksheet
from station.worksheets.recording import in_lab, record_typed

USER, PASSWORD = "Поверитель", "демонстрация"


def main():
    with tempfile.TemporaryDirectory() as place, open_demo_lab(Path(place) / "lab") as lab:
        lab.registers.save([Person(last_name=USER, first_name="Демо", rank="administrator")])
        lab.registers.set_password(f"{USER} Демо", PASSWORD)
        lab.access.sign_in(f"{USER} Демо", PASSWORD)
        made = demonstrate(lab, lambda event: None)
        first, second, third = made[:3]
        lab.record_writer.approve(
            [one.id for one in made if lab.records.get(one.id).stage is Stage.RECORDED][:3]
        )
        with lab.ledger.writing(AccessLevel.REVIEWER) as writer:
            for stage, more in ((Stage.EXPORTED, {}), (Stage.ACCEPTED, {"arshin_id": "1"})):
                stages.move(writer, stages.current(writer, first.id), stage, **more)
        issued = []
        for record, form in ((first, "protocol"), (first, "certificate"), (second, "protocol")):
            document = documents.find(lab, lab.records.get(record.id), documents.Form(form))
            content = documents.content(lab, record.id, document)
            issued.append([record.id, document.kind, hashlib.sha256(content).hexdigest()])
        made.append(lab.record_writer.revise(second.id, second.as_sealed(), "Проверка исправления"))
        lab.record_writer.annul(third.id, "Проверка аннулирования")
        (scan := Path(place) / "протокол.txt").write_text("Проверка вложения", encoding="utf-8")
        keys = read_worksheet(example_path(OTHER_WAY))[0] | {"attachment": scan}
        made.append(record_typed(lab, in_lab(lab, keys, Paperwork(type_number=TYPE_NUMBER))))
        receive(lab, "АН", (860, 890), ["00001"])
        order = lab.orders.create(OrderDetails(owner="ООО «Образец»", reference="Письмо 17/3"))
        box = [
            Item(owner=order.details.owner, model="АН", range_kg_m3=(860, 890), serial=one) for one in "12"
        ]
        broken, _ = lab.orders.receive(order.number, box)
        lab.orders.return_unverified(order.number, [broken.id], "Разбит")
        order = lab.orders.hand_back(order.number, "Курьер")
        lab.change_settings(lab.settings.model_copy(update={"switch_bath_off": True}))
        backup, faults = back_up(lab)
        assert not faults
        lines = [lab.records.get(one.id) for one in made]
        expected = {
            "user": f"{USER} Демо",
            "password": PASSWORD,
            "head": str(lab.ledger.seal.head()),
            "records": [[one.id, one.number, one.serial, one.verdict, one.stage] for one in lines],
            "documents": issued,
            "orders": {order.number: [item.state for item in order.items]},
            "queue": [job.serial for job in lab.jobs.queued()],
        }
        target = Path(__file__).with_name(f"format-{REVISION}.zip")
        shutil.copyfile(backup.path, target)
        text = json.dumps(expected, ensure_ascii=False, indent=1) + "\n"
        target.with_suffix(".json").write_text(text, encoding="utf-8")
        print(target.name, target.stat().st_size, "bytes")


if __name__ == "__main__":
    main()
