from pdsc.solver.compiling.assistant import _PROGRAM, Assistant


def test_the_second_process_succeeds_if_it_has_the_time():
    assistant = Assistant()
    assistant.start(["search"])
    assert assistant.process.wait(300) == 0
    assistant.dismiss()


def test_it_ends_with_its_lifeline(monkeypatch):
    endless = _PROGRAM.replace("load_kernels(sys.argv[1:])", "threading.Event().wait(200)")
    assert endless != _PROGRAM
    monkeypatch.setattr("pdsc.solver.compiling.assistant._PROGRAM", endless)
    assistant = Assistant()
    assistant.start(["search"])
    assistant.process.stdin.close()
    assert assistant.process.wait(100) == 0


def test_none_starts_after_the_run_has_ended():
    assistant = Assistant()
    assistant.dismiss()
    assistant.start(["search"])
    assert assistant.process is None
