"""The queue of training and optimisation jobs, each run by a worker process and kept in a folder.

A job's folder holds job.json, written here, and what its worker leaves: outcome.json comes last, so a
job that has one is finished whatever its record says.
"""

import json
import os
import secrets
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from filelock import FileLock, Timeout
from starlette.exceptions import HTTPException

from krigtruss.service import limits
from krigtruss.service.model_store import ModelStore
from steelwork.errors import InputError
from steelwork.userfiles.files import write_atomic

FORMAT = 1
RECORD, OUTCOME, TABLE, MODEL, FILES = "job.json", "outcome.json", "table", "model.ktm", "files"
ACTIVE = ("queued", "running")

Record = dict[str, Any]
_SHOWN = ("id", "kind", "state", "created", "attempts", "error", "model")


def _read_record(path: Path) -> Record:
    try:
        record = json.loads(path.read_bytes())
        if record["format"] > FORMAT:
            raise InputError(f"{path}: format {record['format']} needs a newer krigtruss")
        kept = {key: record[key] for key in ("format", "request", *_SHOWN)}
        return kept | {"id": path.parent.name, "summary": record.get("summary")}
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path}: is damaged; move its folder away to start without that job") from None


def _summary(outcome: Record) -> Record | None:
    """For the list of jobs, which must not read every result. One of version 0.1.0 has no conditions."""
    result = outcome.get("result", {})
    if "conditions" not in result:
        return None
    return {"feasible": result["feasible"], "mass": result["mass"], "conditions": len(result["conditions"])}


class Jobs:
    """Use it in a `with` block, which takes the data folder, resumes its jobs and stops them at the end."""

    def __init__(self, data: Path, *, workers: int, job_time: float) -> None:
        self.folder, self.job_time = data.absolute() / "jobs", job_time
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            self.store = ModelStore(data.absolute() / "models")
        except OSError as error:
            raise InputError(f"{data}: cannot be the data folder: {error.strerror}") from None
        self._owner = FileLock(data / "server.lock")
        self._pool = ThreadPoolExecutor(workers)
        self._lock = threading.RLock()
        self._records: dict[str, Record] = {}
        self._progress: dict[str, Record] = {}
        self._processes: dict[str, subprocess.Popen[str]] = {}
        self._closing = False

    def __enter__(self) -> Self:
        try:
            self._owner.acquire(timeout=0)
        except Timeout:
            raise InputError(f"{self.folder.parent}: another server uses this data folder") from None
        found = sorted(map(_read_record, self.folder.glob(f"*/{RECORD}")), key=lambda job: job["created"])
        self._records = {job["id"]: job for job in found}
        with self._lock:
            for job in (job for job in found if job["state"] in ACTIVE):
                if (self.folder / job["id"] / OUTCOME).exists():
                    self._finish(job)
                elif job["attempts"] >= limits.ATTEMPTS:
                    self._save(job, state="failed", error=f"interrupted {job['attempts']} times")
                else:
                    self._enqueue(job)
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closing = True
            for process in self._processes.values():
                process.kill()
        self._pool.shutdown(cancel_futures=True)
        self._owner.release()

    def submit(self, kind: str, request: Record, table: bytes | None = None) -> Record:
        """Queue a job. A `name` in the request is that of the model that it will publish."""
        with self._lock:
            active = [job for job in self._records.values() if job["state"] in ACTIVE]
            if len(active) >= limits.QUEUE:
                raise HTTPException(429, f"jobs: {limits.QUEUE} are waiting already", {"Retry-After": "30"})
            if len(self._records) >= limits.STORED_JOBS:
                raise HTTPException(429, f"jobs: {limits.STORED_JOBS} are stored; delete some")
            if "name" in request and any(job["request"].get("name") == request["name"] for job in active):
                raise HTTPException(
                    409, f"name: a job is making a version of '{request['name']}'; wait for it"
                )
            job = {"format": FORMAT, "id": secrets.token_hex(8), "kind": kind, "created": time.time()}
            job |= {"attempts": 0, "error": None, "model": None, "request": request}
            folder = self.folder / str(job["id"])
            try:
                if table is not None:
                    write_atomic(folder / TABLE, table)
                self._enqueue(job)
            except InputError as error:
                print(f"job {job['id']}: {error}", file=sys.stderr)
                shutil.rmtree(folder, ignore_errors=True)
                raise HTTPException(507, "jobs: the server could not store the job; see its log") from None
            return self._shown(job)

    def listing(self) -> list[Record]:
        """Newest first, without results."""
        with self._lock:
            return [self._shown(job) for job in reversed(self._records.values())]

    def status(self, job_id: str) -> Record:
        with self._lock:
            job = self._find(job_id)
            outcome = self._outcome(job) if job["state"] == "done" else {}
            return self._shown(job) | {"result": outcome.get("result")}

    def search_request(self, job_id: str) -> Record:
        with self._lock:
            job = self._find(job_id)
            if job["kind"] != "optimise":
                raise HTTPException(404, f"job: {job_id} is not a search")
            return dict(job["request"])

    def file(self, job_id: str, name: str) -> bytes:
        """One of the files that a finished search wrote."""
        with self._lock:
            job = self._find(job_id)
            path = self.folder / job["id"] / FILES / name
            if job["state"] != "done" or not path.is_file():
                raise HTTPException(404, f"file: job {job_id} has no {name}")
            return path.read_bytes()

    def cancel(self, job_id: str) -> Record:
        with self._lock:
            job = self._find(job_id)
            if job["state"] in ACTIVE:
                self._stop(job, state="cancelled")
            return self._shown(job)

    def delete(self, job_id: str) -> None:
        """Forget a job that has ended. A model that it made stays."""
        with self._lock:
            job = self._find(job_id)
            if job["state"] in ACTIVE or job_id in self._processes:
                raise HTTPException(409, "job: has not ended; cancel it first")
            (self.folder / job["id"] / RECORD).unlink()
            shutil.rmtree(self.folder / job["id"])
            del self._records[job_id]
            self._progress.pop(job_id, None)

    def _find(self, job_id: str) -> Record:
        if job_id not in self._records:
            raise HTTPException(404, f"job: there is no {job_id[:40]!a}")
        return self._records[job_id]

    def _shown(self, job: Record) -> Record:
        progress = self._progress.get(job["id"], {"fraction": None, "text": ""})
        if job["state"] == "done":
            progress = progress | {"fraction": 1.0}
        name = job["request"].get("truss", job["request"]).get("name", "")
        added = {"progress": progress, "name": name, "summary": job.get("summary")}
        return {key: job[key] for key in _SHOWN} | added

    def _save(self, job: Record, **changes: Any) -> None:
        write_atomic(self.folder / job["id"] / RECORD, json.dumps(job | changes))
        job.update(changes)
        self._records[job["id"]] = job

    def _enqueue(self, job: Record) -> None:
        self._save(job, state="queued")
        self._pool.submit(self._attempt, job)

    def _stop(self, job: Record, **changes: Any) -> None:
        with self._lock:
            if job["state"] in ACTIVE:
                try:
                    self._save(job, **changes)
                except InputError as error:  # a full disk must not keep a job running
                    print(f"job {job['id']}: {error}", file=sys.stderr)
                    job.update(changes)
            if job["id"] in self._processes:
                self._processes[job["id"]].kill()

    def _attempt(self, job: Record) -> None:
        try:
            self._run(job)
        except (OSError, InputError) as error:  # no room on the disk, or for another process
            print(f"job {job['id']}: {error}", file=sys.stderr)
            job.update(state="failed", error="the server could not run or store the job; see its log")
            self._processes.pop(job["id"], None)

    def _run(self, job: Record) -> None:
        with self._lock:
            if job["state"] != "queued" or self._closing:
                return
            self._save(job, state="running", attempts=job["attempts"] + 1)
            # The worker ends when nobody reads its output, so it cannot outlive a killed server.
            process = self._processes[job["id"]] = subprocess.Popen(
                [sys.executable, "-P", "-m", "krigtruss.service.worker", self.folder / job["id"]],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                text=True,
                env={"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"} | dict(os.environ),
                start_new_session=True,
            )
        late = {"state": "failed", "error": f"passed the time limit of {self.job_time:g} s"}
        timer = threading.Timer(
            self.job_time + limits.GRACE * (job["kind"] == "optimise"), self._stop, [job], late
        )
        timer.start()
        with process:
            for line in process.stdout or ():
                with suppress(ValueError):  # a heartbeat, or a line cut short by a kill
                    self._progress[job["id"]] = json.loads(line)
            process.wait()
        timer.cancel()
        with self._lock:
            del self._processes[job["id"]]
            if job["state"] == "running" and not self._closing:
                self._finish(job)

    def _outcome(self, job: Record) -> Record:
        path = self.folder / job["id"] / OUTCOME
        return json.loads(path.read_bytes()) if path.exists() else {"error": "the worker process died"}

    def _finish(self, job: Record) -> None:
        """Publish the job's model and record its end. After a kill at any point, it can be done again."""
        outcome = self._outcome(job)
        error, made = outcome.get("error"), self.folder / job["id"] / MODEL
        if error is None and made.exists():
            self._save(job, model=self.store.next_version(job["request"]["name"]))
            self.store.publish(made, job["model"])
        self._save(job, state="failed" if error else "done", error=error, summary=_summary(outcome))
