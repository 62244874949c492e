from pdsc.solver.compiling.assistant import Assistant


def test_the_second_process_succeeds_if_it_has_the_time():
    assistant = Assistant()
    assistant.start(["search"])
    assert assistant.process.wait(300) == 0
    assistant.dismiss()


def test_it_ends_with_its_lifeline():
    assistant = Assistant()
    assistant.start(["no such part"])  # which would fail with status 1, once Numba has loaded
    assistant.process.stdin.close()
    assert assistant.process.wait(100) == 0


def test_none_starts_after_the_run_has_ended():
    assistant = Assistant()
    assistant.dismiss()
    assistant.start(["search"])
    assert assistant.process is None
