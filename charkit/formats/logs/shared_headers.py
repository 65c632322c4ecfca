"""The headers of a folder's text files, for those among them that have none."""

from collections.abc import Iterator

from charkit.formats.files.members import File
from charkit.formats.files.text import normalise
from charkit.formats.tabular.delimited import table_at
from charkit.formats.tabular.header_search import Layout
from charkit.formats.tabular.numbers import is_number
from charkit.formats.tabular.syntax import split_line
from charkit.formats.tabular.table import Table


class SharedHeaders:
    def __init__(self) -> None:
        self.layouts: dict[str, Layout] = {}  # by the name of the file
        self.bare: list[tuple[File, str]] = []  # each with its first line

    def borrowers(self) -> Iterator[tuple[File, Table, str]]:
        """Each file whose first row is as wide as one header and no other, with its table and a note."""
        for file, line in self.bare:
            fitting = {}
            for name, layout in reversed(self.layouts.items()):
                cells = split_line(line, layout.separator)
                if len(cells) == len(layout.headers) and any(map(is_number, cells)):
                    fitting[tuple(layout.headers)] = name
            if len(fitting) == 1:
                (name,) = fitting.values()
                layout = self.layouts[name]._replace(header_line=-1, first_line=0)
                note = f"it has no header, so that of {name}, which has as many columns, is taken"
                yield file, table_at(normalise(file.content), layout, "time"), note
