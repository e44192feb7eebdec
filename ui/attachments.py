"""An attached file on a screen: its name, its size, and the way to save it."""

import math
from collections.abc import Callable

from PyQt6.QtWidgets import QWidget

from methods.attachments import Attachment
from station.i18n import _
from ui.kit.widgets import button, card, label, row


def attachment_card(attachment: Attachment, save: Callable[[], object] | None = None) -> QWidget:
    size = label(_("{size} kB", size=math.ceil(attachment.size_bytes / 1000)), "muted")
    saving = [button(_("Save the file…"), save)] if save else []
    return card(_("Attached file"), row((label(attachment.name, wrap=True), 1), size, *saving))
