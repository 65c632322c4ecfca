from pathlib import Path

import charkit


def test_a_set_passes_through_a_server_unchanged(cli, url, fitted, pulse_log):
    charkit.save_set(fitted, "A1", logs=[pulse_log])
    charkit.save_tuning(charkit.Tuning(soc_noise=1e-5), "ekf", "A1", logs=[pulse_log])
    cli("export", "--cell", "A1", "-o", "a.json")
    news = [cli("import", "a.json", "--db", url, "--json").json["sets"][0]["new"] for _ in range(2)]
    cli("export", "--cell", "A1", "-o", "b.json", "--db", url)
    assert (news, Path("b.json").read_bytes()) == ([True, False], Path("a.json").read_bytes())
