"""Many papers go out in one action, unchanged, and all or none."""

import zipfile
from io import BytesIO

import pypdfium2
import pytest
from pypdf import PdfReader

from methods.messages import InputError
from station.fgis.queue import accept
from station.models.work import work_of
from station.orders import bundle
from station.records import documents
from station.records.documents import Form
from station.records.review import approve
from station.runs.session import start_run
from station.worksheets.files import example_path, read_worksheet
from tests.reports.samples import sample
from tests.station import test_other_way
from tests.station.test_orders import order_of
from tests.station.verifier import COMPARISON, MORNING, Operator


def worked(lab):
    """0417 has its number from Arshin, 0418 is approved, 0419 awaits approval, and 0420 is broken."""
    number, jobs = order_of(lab, "0417", "0418", "0419", "0420")
    Operator(lab, start_run(lab, COMPARISON, jobs[:3], MORNING).id).work()
    lab.orders.return_unverified(number, [jobs[3].id], "Разбит")
    approve(lab, [1, 2])
    accept(lab, 1, "123456789")


@pytest.fixture
def lab(lab_after):
    return lab_after(worked)


def issued(lab):
    return [lab.issued.of(record_id) for record_id in (1, 2, 3)]


def pages(content):
    return [page.extract_text() for page in PdfReader(BytesIO(content)).pages]


def own(lab, record_id, form):
    return documents.content(lab, record_id, documents.find(lab, lab.records.get(record_id), form))


@pytest.mark.both_engines
def test_an_order_is_its_act_and_then_each_instruments_own_pages(lab):
    [order] = lab.orders.search()
    content = bundle.as_pdf(bundle.of_order(lab, order, [1, 2, 4]))
    assert [len(one) for one in issued(lab)] == [3, 2, 0]
    act, *rest = pages(content)
    assert "0420" in act and "Разбит" in act and "0419" not in act
    forms = (Form.CERTIFICATE, Form.SHORT)
    assert rest == [page for one in (1, 2) for form in forms for page in pages(own(lab, one, form))]
    assert ["ПРОЕКТ" in page for page in rest] == [False, False, True, False]
    reader = PdfReader(BytesIO(content))
    _act, first, its, second, drafted = reader.outline
    assert "0417" in first.title and "0418" in second.title and "проект" in drafted[0].title
    assert [reader.get_destination_page_number(one) for one in (*its, *drafted)] == [1, 2, 3, 4]


def pictures(content):
    with pypdfium2.PdfDocument(content) as document:
        return [page.render(0.5).to_pil().tobytes() for page in document]


@pytest.mark.parametrize("method", ["hydrometer-calibration", "density-meter-calibration", "lab-density"])
def test_a_calibration_or_a_sample_gives_its_one_document_once_and_as_it_looks(lab, method):
    record = lab.record_writer.add(work_of(read_worksheet(example_path(method))[0], sample().paperwork))
    approve(lab, [record.id])
    bound = bundle.as_pdf(bundle.of_records(lab, [record.id, record.id]))
    assert pictures(bound) == pictures(own(lab, record.id, Form.PROTOCOL))
    assert all(record.number in page for page in pages(bound))


def test_work_done_another_way_gives_a_verifications_papers_and_its_file_only_in_a_zip(lab, tmp_path):
    scan = tmp_path / "скан.pdf"
    scan.write_bytes(test_other_way.SCAN)
    record = test_other_way.record(lab, scan)
    approve(lab, [record.id])
    accept(lab, record.id, "987654321")
    papers = bundle.of_records(lab, [record.id])
    bound = bundle.as_pdf(papers)
    issued = [own(lab, record.id, form) for form in (Form.CERTIFICATE, Form.SHORT)]
    assert pictures(bound) == [page for one in issued for page in pictures(one)]
    archive = zipfile.ZipFile(BytesIO(bundle.as_zip(papers)))
    assert [archive.read(name) for name in archive.namelist()] == [*issued, test_other_way.SCAN]


def test_a_zip_holds_the_issued_bytes_and_names_its_drafts(lab):
    archive = zipfile.ZipFile(BytesIO(bundle.as_zip(bundle.of_records(lab, [1, 2, 1]))))
    names = archive.namelist()
    assert len(set(names)) == 4 and ["ПРОЕКТ" in name for name in names] == [False, False, True, False]
    assert [archive.read(name) for name in names[:2]] == [
        own(lab, 1, Form.CERTIFICATE),
        own(lab, 1, Form.SHORT),
    ]


def test_what_is_not_approved_is_refused_by_name(lab):
    [order] = lab.orders.search()
    with pytest.raises(InputError, match="0419"):
        bundle.of_order(lab, order)
    with pytest.raises(InputError, match="0419"):
        bundle.of_records(lab, [1, 3])
    lab.orders.hand_back(order.number, "Курьер", [1])
    lab.record_writer.annul(1, "Чужой прибор")
    with pytest.raises(InputError, match="0417"):
        bundle.of_order(lab, lab.orders.get(order.number), [1])


@pytest.mark.parametrize("step", [1, 4])
def test_cancel_leaves_no_file_and_issues_nothing(lab, tmp_path, step):
    def progress(done, _total):
        if done == step:
            raise bundle.Cancelled

    before = issued(lab)
    with pytest.raises(bundle.Cancelled):
        bundle.write(bundle.of_records(lab, [1, 2]), tmp_path / "out" / "all.pdf", progress)
    assert issued(lab) == before and not (tmp_path / "out").exists()


def test_a_place_that_cannot_take_the_file_issues_nothing(lab, saved, tmp_path):
    before = issued(lab)
    for path in (tmp_path, saved("text") / "all.pdf"):
        with pytest.raises(InputError):
            bundle.write(bundle.of_records(lab, [1]), path)
    assert issued(lab) == before


@pytest.mark.both_engines
def test_the_copy_that_another_bench_issued_meanwhile_goes_out(lab):
    def progress(done, total):
        if done == total:
            lab.issued.issue(2, Form.SHORT.value, lambda: b"theirs")

    archive = zipfile.ZipFile(BytesIO(bundle.as_zip(bundle.of_records(lab, [2]), progress)))
    assert archive.read(archive.namelist()[-1]) == b"theirs"


def test_a_record_annulled_meanwhile_stops_all_issues(lab):
    before = issued(lab)
    with pytest.raises(InputError):
        bundle.as_pdf(
            bundle.of_records(lab, [1, 2]),
            lambda done, total: done == total and lab.record_writer.annul(2, "Ошибка"),
        )
    assert issued(lab) == before


def test_the_command_takes_numbers_or_a_search(lab, areolab, tmp_path):
    command, out = ("--lab", lab.folder, "papers"), tmp_path / "all.zip"
    refused = areolab(*command, "--search", "АНТ", "--out", out)
    assert refused.status == 2 and "0419" in refused.err and not out.exists()
    assert "drafts: 1" in areolab(*command, "--search", "0418", "--out", out).err
    assert zipfile.is_zipfile(out)
    assert areolab(*command, lab.records.get(1).number).status == 0
    assert len(pages((lab.folder / "papers.pdf").read_bytes())) == 2
    assert areolab(*command).status == 2
