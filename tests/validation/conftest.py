import pytest

from staffopt.validation.study import runners


@pytest.fixture
def quick_study(monkeypatch):
    """Run built-in methods in this process, without a report. Give the jobs run."""
    jobs = []

    def run(job):
        jobs.append(job)
        return job.method.run(
            job.instance, job.budget, runners._thread.sandbox, job.start
        ), runners.versions()

    monkeypatch.setattr("staffopt.report.study.write_report", lambda _: None)
    monkeypatch.setattr(runners, "_run", run)
    return jobs
