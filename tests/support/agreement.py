"""Documents for which `roda play` and `roda trace` must give the same events."""
from support.markup import area, media, port, tag, when, write

BRIEF = tag("descriptorBase", tag("descriptor", id="brief", explicitDur="0.1s"))
AGREEING = {
    "timers": (port("a") + media("a", area("mark", begin="0.2s", end="0.5s"), explicitDur="0.7s")
               + media("b", src="red.png", explicitDur="0.2s", left="0")
               + when("onEnd a.mark", "start b repeat=1 repeatDelay=0.1s",
                      "set b.left value=9 duration=0.1s")),
    "videos": (port("v") + media("v", area("mark", begin="0.4s", end="0.8s"), src="film.webm")
               + media("w", area("frames", first="5f", last="15f"), src="film.webm")
               + when("onEnd v", "start w")),
    "pauses": (port("v") + media("v", area("mark", begin="0.8s"), src="film.webm")
               + when("onBegin v", "pause v delay=0.3s", "resume v delay=0.6s")),
    "repeats": (port("a") + media("a", explicitDur="0.1s") + media("b", src="red.png")
                + when("onEnd a", "start b descriptor=brief repeat=1 repeatDelay=0.1s")),
    "nested": (port("a") + media("a", explicitDur="0.5s") + media("n", src="inner.ncl")
               + media("gone", src="gone.png") + when("onEnd a", "start gone", "start n")),
}


def make_agreeing_media(roda):
    roda.image("red.png", "red")
    roda.video("film.webm", "blue", seconds=1.2, sound=True)
    write(roda, port("x") + media("x", src="red.png", explicitDur="0.3s"), name="inner.ncl")
