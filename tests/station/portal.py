"""Records for the FGIS queue, and replies in the shape that Arshin is known to give."""

from lxml import etree

from station.fgis import export, queue
from station.models.work import work_of
from station.registers.staff import Person
from tests.reports.samples import FIT, sample, worksheet

#: A placeholder, from the numbers that were issued with no check digits.
SNILS = "00000000100"
VERIFIER = Person(last_name="Поверитель", first_name="Тест", middle_name="Демо", snils=SNILS)
ERROR = '<g:errors><g:error g:code="17">Тип СИ не найден</g:error></g:errors>'


def work(serial, case=FIT, **paperwork):
    sheet = worksheet(case)
    sheet["hydrometer"]["serial"] = serial
    return work_of(sheet, sample(case, **{"verifier": VERIFIER.name} | paperwork).paperwork)


def record(lab, *serials, **options):
    return [lab.record_writer.add(work(serial, **options)).id for serial in serials]


def send(lab, ids, **options):
    return export.export(lab, ids, export.Options(approve=True, **options))


def xml(lab, batch_id):
    return etree.parse(queue.save(lab, batch_id)).getroot()


def texts(root, name):
    return [element.text for element in root.iterfind(f".//{{*}}{name}")]


def success(arshin_id, letter="С", day="18-12-2026", cipher="ДЕМ"):
    return (
        f"<g:success><g:globalID>{arshin_id}</g:globalID>"
        f"<g:certNum>{letter}-{cipher}/{day}/{arshin_id}</g:certNum></g:success>"
    )


def reply(folder, *answers, encoding="utf-8"):
    body = "\n".join(f'<g:record g:corrID="{n}">{answer}</g:record>' for n, answer in enumerate(answers))
    (path := folder / "ответ.xml").write_text(
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<g:protocol xmlns:g="urn://fgis-arshin.gost.ru/module-verifications/protocol/2020-06-19">\n'
        f"<g:appProcessed>\n{body}\n</g:appProcessed>\n</g:protocol>\n",
        encoding=encoding,
    )
    return path
