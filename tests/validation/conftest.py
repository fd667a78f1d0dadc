import pytest

from staffopt.validation.study import runners


@pytest.fixture
def quick_study(monkeypatch):
    """No report, and our methods run in this process. It gives the jobs that were run."""
    jobs = []

    def run(job):
        jobs.append(job)
        return job.entrant.run(
            job.instance, job.budget, runners._thread.sandbox, job.start
        ), runners.versions()

    monkeypatch.setattr("staffopt.report.study.write_report", lambda _: None)
    monkeypatch.setattr(runners, "_run", run)
    return jobs
