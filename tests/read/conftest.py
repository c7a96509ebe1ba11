import pytest

from planner.core.errors import InputError
from planner.read import ReadOptions, read_demand


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file. In text, ` / ` stands for a line end."""

    def save(content, name="demand.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(
            content if isinstance(content, bytes) else content.replace(" / ", "\n").encode(encoding)
        )
        return path

    return save


@pytest.fixture
def read(saved):
    def read(content, **options):
        return read_demand(
            saved(content) if isinstance(content, str | bytes) else content, ReadOptions(**options)
        )

    return read


@pytest.fixture
def refusal(read):
    """The message with which a table is refused."""

    def refusal(content, **options):
        with pytest.raises(InputError) as caught:
            read(content, **options)
        return str(caught.value)

    return refusal


@pytest.fixture
def workbook(tmp_path):
    """Write an xlsx file from each sheet's rows."""

    def write(merge=None, **sheets):
        import openpyxl

        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
            if merge:
                sheet.merge_cells(merge)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write
