"""What the web tests share."""

import time

# At a target of 200 mm: one multiple (400 to 440), one miss (1000 to 1400) and nine qualified spacings.
# N = 11 and N′ = 11, so by iso7256 the indices are 9/11, 1/11 and 1/11.
ROW_MM = [0, 200, 400, 440, 600, 800, 1000, 1400, 1600, 1800, 2000, 2200]
TABLE = "粒距(mm)\n200\n200\n40\n160\n200\n200\n400\n200\n200\n200\n200\n".encode("gbk")


def ok(response):
    assert response.is_success, response.text
    return response.json() if response.content else None


def refusal(response, status):
    """The English message, after checking that there is a Chinese one."""
    assert response.status_code == status, response.text
    error = response.json()["error"]
    assert any(character >= "一" for character in error["zh"])
    return error["en"]


def wait_for(read, done, timeout_s=120):
    deadline_s = time.monotonic() + timeout_s
    while not done(value := read()):
        assert time.monotonic() < deadline_s, value
        time.sleep(0.05)
    return value


def finish(client, response):
    job = ok(response)["id"]
    return wait_for(lambda: ok(client.get(f"/jobs/{job}")), lambda job: job["state"] not in ("queued", "running"))


def table_run(client, table=TABLE, upload="table", **options):
    client.put(f"/uploads/{upload}/row.csv", content=table)
    job = finish(client, client.post("/runs", json={"upload": upload, "options": {"target": "20cm", **options}}))
    assert job["state"] == "done", job
    return job["result"]["run"]


def trial_runs(client):
    """Three runs each of discs A and B. Of 100 spacings, A misses 1, 2 and 3 and B misses 11, 12 and 13."""
    runs = []
    for disc, misses in (("A", 1), ("A", 2), ("A", 3), ("B", 11), ("B", 12), ("B", 13)):
        spacings_mm = [400] * misses + [190 + n * misses % 21 for n in range(100 - misses)]
        table = "\n".join(map(str, ["spacing (mm)", *spacings_mm]))
        name = f"{disc}{misses}"
        runs.append(table_run(client, table, name, name=name, method="kachman-smith", tag={"disc": disc}))
    return runs
