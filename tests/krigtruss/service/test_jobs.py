import json
import shutil
import tomllib

import pytest
from places import FIXTURES

import krigtruss
from krigtruss.service import limits

JOINT = {"chord": "150x150x8", "brace": "100x100x8", "angle": 60}
LONG = {
    "truss": {"span": 60_000, "height": list(range(3000, 5000, 100)), "panels": [16, 18, 20, 22]},
    "loads": [{"kind": "permanent", "line_load": 8}],
}


def upload(server, route, text, **fields):
    return server.post(f"/v1/{route}", files={"file": ("rows.csv", text.encode("utf-16"))}, data=fields)


def test_an_update_is_a_new_version_and_the_old_one_stays(start, fe_rows):
    server = start()
    queued = upload(server, "train", fe_rows(0, 40), name="mine", target="S_ini")
    assert upload(server, "train", fe_rows(0, 40), name="mine", target="S_ini").status_code == 409
    assert server.ended(queued)["model"] == "mine@1"

    def stiffness(model):
        return server.post("/v1/stiffness", json=JOINT | {"model": model}).json()["S_ini"]

    first = stiffness("mine")
    updated = server.ended(upload(server, "update", fe_rows(40, 60), model="mine"))
    assert updated["model"] == "mine@2" and str(server.data) not in json.dumps(updated)
    server.kill()
    server = start()
    assert first == stiffness("mine@1") != stiffness("mine@2") == stiffness("mine")
    assert server.get("/v1/models").json()["models"][-1]["versions"] == ["mine@1", "mine@2"]
    assert upload(server, "update", fe_rows(0, 9), model="y-stiffness").status_code == 422
    failed = server.ended(upload(server, "train", fe_rows(0, 40), name="other", target="S_inni"))
    assert failed["state"] == "failed" and "S_inni" in failed["error"]


def test_a_search_gives_a_design_that_passes(start, small_truss):
    server = start()
    job = server.ended(server.post("/v1/optimise", json={"truss": small_truss}))
    design = tomllib.loads(server.get(f"/v1/jobs/{job['id']}/files/design.toml").text)
    checked = krigtruss.check(design)
    assert checked["feasible"] and checked["mass"] == pytest.approx(job["result"]["mass"])
    summary = {"feasible": True, "mass": job["result"]["mass"], "conditions": len(checked["conditions"])}
    assert (job["name"], job["summary"]) == (small_truss["name"], summary)
    assert small_truss.items() <= server.get(f"/v1/jobs/{job['id']}/request").json()["truss"].items()
    assert server.client.delete(f"/v1/jobs/{job['id']}").status_code == 204
    assert server.get("/v1/jobs").json() == {"jobs": []}


def test_a_search_resumes_after_the_server_is_killed(start):
    server = start()
    job = server.post("/v1/optimise", json={"truss": LONG}).json()
    trials = server.until(lambda: server.job(job)["progress"].get("history"))[-1][0]
    server.kill()
    server = start()
    assert server.until(lambda: server.job(job)["progress"].get("history"))[0][0] >= trials
    assert (server.job(job)["state"], server.job(job)["attempts"]) == ("running", 2)
    assert server.post(f"/v1/jobs/{job['id']}/cancel").json()["state"] == "cancelled"
    server.until(lambda: server.client.delete(f"/v1/jobs/{job['id']}").status_code == 204)


def test_the_queue_is_bounded_and_the_folder_has_one_server(start, small_truss, cli):
    server = start()
    server.post("/v1/optimise", json={"truss": LONG})
    answers = [
        server.post("/v1/optimise", json={"truss": small_truss}).status_code for _ in range(limits.QUEUE)
    ]
    assert answers == [202] * (limits.QUEUE - 1) + [429]
    second = cli("serve", "--port", 0, "--data", server.data)
    assert second.status == 2 and "another server" in second.err


def test_a_job_past_its_time_fails_and_leaves_no_model(start, fe_rows):
    server = start("--job-time", "1")
    job = server.ended(upload(server, "train", fe_rows(0, 800), name="slow", target="S_ini"))
    assert job["state"] == "failed" and "time limit" in job["error"]
    assert server.get("/v1/models/slow").status_code == 404


def test_a_data_folder_of_format_1_opens_and_its_interrupted_jobs_end(start, tmp_path):
    """One job was killed just before its model was published, and one for the third time."""
    shutil.copytree(FIXTURES / "service_v1", tmp_path / "data")
    server = start()
    jobs = {job["kind"]: server.job(job) for job in server.get("/v1/jobs").json()["jobs"]}
    assert (jobs["train"]["state"], jobs["train"]["model"]) == ("done", "mine@1")
    assert server.get("/v1/models/mine").json()["version"] == jobs["train"]["result"]["version"]
    assert (jobs["optimise"]["state"], jobs["optimise"]["error"]) == ("failed", "interrupted 3 times")


def test_an_upload_takes_the_table_options_and_its_categories_can_be_asked(server):
    files = {"file": ("beams.csv", (FIXTURES / "tables" / "category.csv").read_bytes())}
    form = {"name": "beams", "columns": "span=L", "units": "h=cm", "where": "L>1300; h<140"}
    job = server.ended(server.post("/v1/train", files=files, data=form | {"target": "deflection"}))
    assert job["state"] == "done" and "the condition L>1300 left out" in " ".join(job["result"]["notes"])
    job = server.ended(
        server.post("/v1/update", files=files, data=form | {"model": "beams", "where": "L<=1300"})
    )
    assert job["state"] == "done", job
    assert server.get("/v1/models/beams").json()["categories"] == {"support": ["fixed", "pinned"]}

    def ask(support):
        return server.post(
            "/v1/models/beams/predict", json={"inputs": {"span": 2000, "h": 100, "support": support}}
        )

    fixed, pinned = ask(["fixed", "pinned"]).json()["targets"]["deflection"]["value"]
    assert pinned / fixed == pytest.approx(192 / 48, rel=0.01)
    assert ask("roller").status_code == 422 and "knows fixed, pinned" in ask("roller").text
