import pytest
from reportlab.graphics.shapes import Line, String

from reports import numbers
from reports.pdf.charts import Point, error_chart


@pytest.mark.parametrize("largest", [0.49, 0.6, 1.5, 2.5, 5, -5, 9.9])
def test_no_limit_line_strikes_out_a_label(largest):
    for error in (-0.7, -0.45, -0.1, 0.0, 0.2, 0.48, 0.7):
        points = [Point(830, error, abs(error) <= 0.5), Point(890, largest, abs(largest) <= 0.5)]
        shapes = error_chart(points, 0.5, "x", "y").contents
        limits = [one.y1 for one in shapes if isinstance(one, Line) and one.strokeDashArray]
        values = {numbers.against(point.error, 0.5) for point in points}
        labels = [one for one in shapes if isinstance(one, String) and one.text in values]
        assert len(limits) == len(labels) == 2
        assert not any(label.y - 2 < line < label.y + 7 for label in labels for line in limits)
