from charkit.report.pages.render import fragment


def test_a_note_shows_an_arguments_name_as_code_and_all_else_as_text():
    page = fragment("notebook.html", tables=[], notes=["<b>.csv: give the starting SOC (`soc0`)"])
    assert "<li>&lt;b&gt;.csv: give the starting SOC (<code>soc0</code>)</li>" in page
