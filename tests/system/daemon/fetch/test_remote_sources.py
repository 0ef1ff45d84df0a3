"""Documents and media over http, from a loopback server of the tests' own."""
from pathlib import Path

import pytest

from support.markup import REMOTE, media, on_key, port, story, write
from support.receiver import near


def play_unavailable(roda, source, options=()):
    """Starts it only once it is known to be bad, since a document waits just 1 s for a download."""
    body = REMOTE + media("a", src=source) + on_key("A", "start a")
    with roda.running(write(roda, body, name="on-key.ncl"), options=options) as receiver:
        receiver.wait_for_message('"a" is unavailable')
        receiver.key("A")
        receiver.wait_for("remote", "starts", "selection")
        return receiver.quit()


def test_an_application_from_a_url_finds_its_files_after_a_redirect(roda, server):
    roda.image("app/a picture.png", "red")
    roda.video("app/film.webm", "blue", seconds=0.4)
    write(roda, port("v") + media("v", src="film.webm"), name="app/inner.ncl", id="inner")
    write(roda, port("a", "n") + media("a", src="a picture.png")
          + media("n", src="inner.ncl", size="9,9"), name="app/main.ncl")
    url = f"{server.url}/moved/main.ncl"
    assert roda.trace(url).times("v", "stops") == [0.4]
    with roda.running(url) as receiver:
        receiver.wait_for("v", "stops")
        assert near(receiver.shot().getpixel((50, 50)), "red")


def test_an_application_from_a_url_cannot_name_local_files(roda, server):
    secret = roda.image("secret.png", "red")
    write(roda, port("a") + media("a", src=secret.as_uri()), name="app/main.ncl")
    run = roda.play(f"{server.url}/app/main.ncl")
    assert "may not name local files" in run.stderr and story(run, "a") == []


def test_a_slow_download_holds_up_nothing_else(roda, server):
    roda.image("slow.png", "red")
    document = write(roda, port("late", "clock") + media("late", src=f"{server.url}/slow.png")
                     + media("clock", explicitDur="0.3s"))
    with roda.running(document) as receiver:
        assert receiver.wait_for("clock", "stops").time == 0.3
        server.proceed.set()
        assert near(receiver.shot().getpixel((9, 9)), "red")


def test_a_failed_download_is_unavailable(roda, server):
    run = play_unavailable(roda, f"{server.url}/absent.png")
    assert "404" in run.stderr and story(run, "a") == []
    assert "404" in roda.play(f"{server.url}/absent.ncl", status=1).stderr


def test_quitting_in_mid_download_leaves_nothing_behind(roda, server):
    run = roda.play(write(roda, port("a", "n") + media("a", src=f"{server.url}/slow.png")
                          + media("n", src=f"{server.url}/slow.ncl")), "0 quit")
    assert run.messages == []


@pytest.mark.parametrize("policy", ["off", "public"])
@pytest.mark.parametrize("way", ["option", "file"])
def test_the_network_policy_keeps_media_from_loopback(roda, server, policy, way):
    roda.image("red.png", "red")
    document = write(roda, port("a") + media("a", src=f"{server.url}/red.png", explicitDur="0s"))
    if way == "file":
        path = Path(roda.env["XDG_CONFIG_HOME"], "roda", "settings.conf")
        path.parent.mkdir(parents=True)
        path.write_text(f"[Receiver]\nNetwork={policy}\n")
    options = ["--network", policy] * (way == "option")
    for refused in (play_unavailable(roda, f"{server.url}/red.png", options),
                    roda.trace(document, options=options)):
        assert "policy" in refused.stderr and story(refused, "a") == []
    for run in (roda.play, roda.trace):
        assert story(run(document, options=["--network", "all"]), "a")
