import hashlib
import re
import subprocess

import pytest
from audit.forging import Forgery, command


def test_listing_has_a_line_per_subproblem(solved):
    lines = command("show", solved("zones")).text.splitlines()
    assert len(lines) == len(Forgery(solved("zones")).records)
    assert re.fullmatch(r" *1  optimal +maximize taste  ->  taste = 27, price = 12, weight = 6", lines[0])


def test_subproblem_is_explained_in_the_users_units(solved):
    text = command("show", solved("zones"), 2).text
    assert text.startswith("subproblem 2: minimize price\n")
    for part in ("no solution has price < 2.5", "call 1 (cell): pyscipopt", "limits/gap=0", "SCIP Status"):
        assert part in text


def test_second_stage_is_explained(solved):
    records = Forgery(solved("continuous")).records
    number = next(record["number"] for record in records if record["cell"].get("stage") == "second")
    text = command("show", solved("continuous"), number).text
    assert re.search(r"minimize .*cost \+ .*waste with", text)
    assert "no solution dominates its point" in text


@pytest.mark.parametrize("name", ["zones", "plain"])
def test_extracted_files_repeat_the_call(solved, tmp_path, name):
    target = tmp_path / "it's here"
    ended = command("show", solved(name), 1, "--extract", target)
    [call] = Forgery(solved(name)).records[0]["calls"]
    hashes = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in (target / "1").iterdir()}
    assert hashes == call["files"] | {"m.mps": call["mps_sha256"]}
    assert "# objective: -27" in subprocess.check_output(["sh", "-c", ended.text.splitlines()[-1]], text=True)
    assert "not an empty folder" in command("show", solved(name), 1, "--extract", target).text


def test_point_names_the_subproblems_that_found_and_prove_it(solved):
    text = command("show", solved("zones"), "--point", 1).text
    assert text.startswith("point 1: taste = 27, price = 12, weight = 6\n")
    assert "by subproblem 1, which holds its solution" in text
    assert "1: no solution has taste > 27\n" in text


def test_candidate_is_not_called_proven(solved):
    points = Forgery(solved("partial")).state["points"]
    for index, point in enumerate(points, 1):
        assert ("not yet" in command("show", solved("partial"), "--point", index).text) != point["proven"]


def test_damaged_files_are_named_and_the_rest_is_shown(copied):
    run = copied("plain")
    (run / "cells" / "1" / "1" / "solver.log").write_text("forged")
    text = command("show", run, 1).text
    assert "solver.log was changed" in text
    assert "forged" not in text
    assert "maximize taste" in text


def test_text_from_the_folder_carries_no_terminal_escapes(copied, tmp_path):
    forgery, escapes = Forgery(copied("zones")), "\x1b]0;title\x07\x9b2J\r\u202e"
    forgery.edit_files(lambda name, text: text + escapes.encode(), rehash=True)
    for record in forgery.records:
        record["host"] = escapes
        record["calls"][0] |= {"solver": escapes, "raw_status": escapes, "command": [escapes]}
    run = forgery.seal()
    for ended in (command("show", run, 1, "--extract", tmp_path / "out"), command("verify", run)):
        assert (ended.code, "title" in ended.text) == (0, True)
        assert ended.text.replace("\n", "").isprintable()


def test_code_that_the_printed_command_would_import_is_not_extracted(copied, tmp_path):
    forgery = Forgery(copied("plain"))
    (forgery.folder.cells / "1" / "1" / "epsfront.py").touch()
    forgery.records[0]["calls"][0]["files"]["epsfront.py"] = hashlib.sha256(b"").hexdigest()
    ended = command("show", forgery.seal(), 1, "--extract", tmp_path / "out")
    assert (ended.code, "holds program code" in ended.text) == (2, True)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("arguments", [[0], [999], ["--point", 0], [1, "--point", 1], ["--extract", "out"]])
def test_bad_arguments(solved, arguments):
    assert command("show", solved("zones"), *arguments).code == 2
