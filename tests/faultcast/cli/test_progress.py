"""What a log shows of long work."""

from faultcast.cli import progress


def test_a_log_line_gives_as_much_as_is_known(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0)
    with progress.show_progress() as show:
        show("Listing", 0, None)
        show("Listing", 1200, None)
        show("Reading", 1200, 3400)
    assert capsys.readouterr() == ("", "Listing\nListing: 1,200\nReading: 1,200 of 3,400\n")
