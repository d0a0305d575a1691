"""What a newcomer meets: the help, `init` and the wheel."""

import json
import os
import re
import subprocess
import sys
import sysconfig

from places import ROOT

import krigtruss


def test_every_command_shows_an_example(cli):
    commands = re.findall(r"^  (\w+)  ", cli("--help").out.partition("Commands:")[2], re.MULTILINE)
    assert {"stiffness", "optimise", "serve"} <= set(commands)
    for command in commands:
        assert f"krigtruss {command}" in " ".join(cli(command, "--help").out.partition("Example")[2].split())


def test_a_mistyped_command_or_option_gets_one_line(cli):
    for arguments, nearest in [(["optimize"], "optimise"), (["stiffness", "--cord", "1"], "--chord")]:
        run = cli(*arguments)
        assert run.status == 2 and nearest in run.err and run.err.count("\n") == 1


def test_every_public_name_is_documented():
    manual = (ROOT / "docs" / "api.md").read_text()
    for name in krigtruss.__all__:
        assert getattr(krigtruss, name).__doc__ and f"`{name}" in manual


def test_init_writes_a_file_that_works_with_every_option_switched_on(cli, tmp_path):
    file = tmp_path / "hall.toml"
    assert cli("init", file).status == 0
    text = re.sub(r"^# (\[|\w+ = )", r"\1", file.read_text(), flags=re.MULTILINE)
    file.write_text(text, encoding="utf-16", newline="\r\n")
    result = krigtruss.optimise(file)
    assert result["feasible"] and result["sections"]["top"] == "140x140x6"
    assert cli("init", file).status == 2 and file.read_text("utf-16") == text


def test_the_wheel_runs_the_main_job_outside_the_checkout(tmp_path):
    site = tmp_path / "site"
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--target", site, ROOT], check=True)
    packages = {path.name for path in site.iterdir() if path.suffix != ".dist-info"}
    assert packages == {"bin", "krigtruss", "optimise", "steelwork", "surrogate"}
    # Without `site` the editable install is not seen, so only the wheel can supply the product.
    env = os.environ | {"PYTHONPATH": os.pathsep.join([str(site), sysconfig.get_path("purelib")])}
    roof = site / "surrogate" / "_shipped" / "examples" / "custom.toml"
    command = [sys.executable, "-S", "-m", "krigtruss", "optimise", roof, "--out", "roof", "--json"]
    result = json.loads(
        subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, check=True).stdout
    )
    assert result["feasible"] and "y-stiffness" in {model["name"] for model in result["models"]}
    assert (tmp_path / "roof" / "report.html").exists() and (
        site / "krigtruss/service/static/main.js"
    ).exists()
