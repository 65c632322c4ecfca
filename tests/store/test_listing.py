from benchmarks.listing import fill


def test_many_sets_are_listed_in_columns(cli, file):
    fill(file, 500)
    listed = cli("list", "sets", "--db", file, "--json").json["sets"]
    assert [(one["id"], one["cell"]) for one in listed] == [(n + 1, f"cell {n // 20}") for n in range(500)]
    lines = cli("list", "sets", "--db", file).out.splitlines()[2:-1]
    assert (len(lines), len(set(map(len, lines)))) == (501, 1)
    assert len(cli("list", "sets", "--cell", "cell 7", "--db", file, "--json").json["sets"]) == 20
