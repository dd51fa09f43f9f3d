"""What a submission's scripts run."""

from chord_extract.threads import limit_blas_threads

if __name__ == "__main__":
    limit_blas_threads()
    from chord_extract.cli.running import run
    from chord_extract.mirex.calls import group

    run(group, "mirex")
