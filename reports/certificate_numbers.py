"""What follows from a record's id in ФГИС «Аршин»: the certificate's number and the public page."""

from datetime import date

from methods.paperwork import Paperwork

_PUBLIC_PAGE = "https://fgis.gost.ru/fundmetrology/cm/results/"


def certificate_number(fit: bool, cipher: str, verified: date | None, arshin_id: str) -> str:
    """С-ДЕМ/18-12-2026/123456789, with И for a notice of unfitness. What is unknown is a blank."""
    day = f"{verified:%d-%m-%Y}" if verified else "_" * 10
    return f"{'С' if fit else 'И'}-{cipher or '___'}/{day}/{arshin_id.rpartition('-')[2] or '_' * 9}"


def public_address(paper: Paperwork) -> str:
    """Empty for a draft, and for a simulated record, whose id would lead to a stranger's verification."""
    if paper.draft or paper.simulated or not paper.arshin_id:
        return ""
    return _PUBLIC_PAGE + (paper.arshin_id if "-" in paper.arshin_id else f"1-{paper.arshin_id}")
