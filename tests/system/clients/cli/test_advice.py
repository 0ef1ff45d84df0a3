"""What a user who has gone wrong is told."""
import pytest

from support.markup import REMOTE, media, on_key, port, write
from support.tuner_host import free_port


@pytest.mark.parametrize("written, meant", [("OK", "ENTER"), ("UP", "CURSOR_UP"), ("REDD", "RED")])
def test_the_key_that_is_suggested_is_the_one_that_was_meant(roda, written, meant):
    document = write(roda, REMOTE + on_key(written, "stop remote"))
    assert f'not the name of a key; did you mean "{meant}"?' in roda.trace(document).stderr


@pytest.mark.parametrize("names, advice", [([], "no other document with a port"),
                                           (["a", "b"], "2 other applications; name the document")])
def test_a_folder_with_no_one_application(roda, names, advice):
    roda.file("app/notes.txt", "")
    for name in names:
        roda.file(f"app/{name}.ncl", f"<ncl><body>{port('a') + media('a')}</body></ncl>")
    assert advice in roda.run("trace", "app", status=1).stderr


def test_a_channel_that_never_had_a_signal(roda):
    with roda.running(f"udp://127.0.0.1:{free_port()}") as receiver:
        assert receiver.wait_for_message("there is no signal yet")
