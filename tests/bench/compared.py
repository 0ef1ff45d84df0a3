"""Work that any NCL player can be given. Each function makes its material, and returns one that
measures a player on it once."""
import random
import statistics
import time

import material
from support.markup import area, port, tag
from material import LIME, RED, TEAL, connector, link, number_on, shown


def launch(roda):
    document = material.still_picture(roda)

    def measure(player):
        with player.playing(document) as tree:
            return {"first picture, ms": 1000 * (player.display.await_colour(TEAL) - tree.launched)}
    return measure


def rest(tree, seconds):
    time.sleep(1)
    before = tree.cpu_seconds()
    time.sleep(seconds)
    return {"CPU, % of a core": 100 * (tree.cpu_seconds() - before) / seconds,
            "PSS, MB": tree.pss_megabytes()}


def still(roda):
    document = material.still_picture(roda)

    def measure(player):
        with player.playing(document) as tree:
            player.display.await_colour(TEAL)
            return rest(tree, 10)
    return measure


def key(roda):
    roda.image("back.png", TEAL, size=(1280, 720))
    roda.image("icon.png", RED, size=(128, 128))
    document = material.document(
        roda, port("back") + shown("back", "back.png")
        + shown("icon", "icon.png", left="576", top="296", width="128", height="128", zIndex="1")
        + link("show", onSelection="back", start="icon")
        + link("hide", onSelection="back", stop="icon"),
        connector("show", "onSelection", "start", key="RED"),
        connector("hide", "onSelection", "stop", key="GREEN"))

    def measure(player):
        display, delays, pauses = player.display, [], random.Random(1)
        with player.playing(document):
            display.await_colour(TEAL)
            for _ in range(15):
                # Uneven, so that presses do not keep step with a player's tick.
                time.sleep(pauses.uniform(0.1, 0.15))
                pressed = display.press("F1")
                delays.append(display.await_colour(RED) - pressed)
                time.sleep(0.05)
                display.press("F2")
                display.await_colour(TEAL)
        return {"to pixel, ms": 1000 * statistics.median(delays)}
    return measure


def marked(roda, source, spans):
    """While each span of the source is on, the middle of the screen is red."""
    roda.image("mark.png", RED, size=(128, 128))
    return material.document(
        roda, port("main") + shown("main", source, *(
            area(f"a{n}", begin=f"{begin:.3f}s", end=f"{end:.3f}s")
            for n, (begin, end) in enumerate(spans)))
        + shown("mark", "mark.png", left="576", top="296", width="128", height="128", zIndex="1")
        + "".join(link("show", onBegin=f"main.a{n}", start="mark")
                  + link("hide", onEnd=f"main.a{n}", stop="mark") for n in range(len(spans))),
        connector("show", "onBegin", "start"), connector("hide", "onEnd", "stop"))


def anchors(roda):
    roda.image("back.png", TEAL, size=(1280, 720))
    spans = [(0.5 + 0.413 * number, 0.7 + 0.413 * number) for number in range(8)]
    document = marked(roda, "back.png", spans)

    def measure(player):
        with player.playing(document):
            zero = player.display.await_colour(TEAL)
            errors = [abs(player.display.await_colour(colour) - zero - due)
                      for span in spans for colour, due in zip((RED, TEAL), span)]
        return {"error, ms": 1000 * statistics.median(errors)}
    return measure


def count_frames(document, first, seconds, rate):
    """For content that shows its frame numbers: `seconds` of it, from the frame `first`."""
    def measure(player):
        display = player.display
        with player.playing(document) as tree:
            deadline = time.monotonic() + 30
            while not first <= number_on(display) < first + rate:
                assert time.monotonic() < deadline, "no frames are shown"
                time.sleep(0.002)
            before = tree.cpu_seconds()
            numbers = [number for _, number in display.watch(lambda: number_on(display), seconds)]
            cost = tree.cpu_seconds() - before
        due = range(numbers[0], numbers[-1])
        return {"CPU a frame, ms": 1000 * cost / len(due),
                "frames a second": len(due) / seconds,
                "frames never shown": len(set(due) - set(numbers))}
    return measure


def video(roda):
    return count_frames(material.film_under_veil(roda, 12, 720), 15, 10, 30)


def video1080(roda):
    return count_frames(material.film_under_veil(roda, 12, 1080), 15, 10, 30)


def sprites(roda):
    return count_frames(material.sprites(roda), 30, 5, 60)


def images(roda):
    """200 files on screen together."""
    places = [(64 * (number % 20), 72 * (number // 20)) for number in range(200)]
    for number in range(200):
        roda.image(f"{number}.png", (255, number, 0), size=(128, 144))
    document = material.document(roda, "".join(
        port(f"m{n}") + shown(f"m{n}", f"{n}.png", left=x, top=y, width="64", height="72")
        for n, (x, y) in enumerate(places)))

    def measure(player):
        with player.playing(document) as tree:
            whole = max(player.display.await_colour((255, number, 0), x + 32, y + 36)
                        for number, (x, y) in enumerate(places))
            return {"all shown, ms": 1000 * (whole - tree.launched), **rest(tree, 3)}
    return measure


def succession(roda):
    """One video starts when another ends."""
    for name in "red", "lime":
        material.encode(roda.folder / f"{name}.mp4", "-f", "lavfi", "-i",
                        f"color={name}:s=1280x720:r=30", "-t", "2", "-vf",
                        "scale=out_color_matrix=bt709", "-colorspace", "bt709")
    document = material.document(
        roda, port("red") + shown("red", "red.mp4") + shown("lime", "lime.mp4")
        + link("next", onEnd="red", start="lime"), connector("next", "onEnd", "start"))

    def measure(player):
        with player.playing(document):
            player.display.await_colour(RED)
            changes = player.display.watch(lambda: max(player.display.pixel()) < 64, 3, 0.0005)
            changes.append((player.display.await_colour(LIME), False))
        return {"black between, ms": 1000 * sum(
            end - begin for (begin, black), (end, _) in zip(changes, changes[1:]) if black)}
    return measure


def transition(roda):
    """A full-screen cross-fade of 4 s from dark blue to white: a new shade in each frame."""
    roda.image("back.png", (0, 0, 64), size=(1280, 720))
    roda.image("front.png", "white", size=(1280, 720))
    document = material.document(
        roda, port("back") + shown("back", "back.png", area("cue", begin="0.5s"))
        + shown("front", "front.png", zIndex="1", descriptor="fading")
        + link("show", onBegin="back.cue", start="front"), connector("show", "onBegin", "start"),
        head=tag("transitionBase", tag("transition", id="fade", type="fade", dur="4s"))
        + tag("descriptorBase", tag("descriptor", id="fading", transIn="fade")))

    def measure(player):
        with player.playing(document) as tree:
            player.display.await_colour((0, 0, 64))
            player.display.await_colour((32, 32, 88))
            before = tree.cpu_seconds()
            frames = len(player.display.watch(player.display.pixel, 3)) - 1
            return {"frames a second": frames / 3,
                    "CPU a frame, ms": 1000 * (tree.cpu_seconds() - before) / frames}
    return measure


def drift(roda):
    """Which frame is on screen when an anchor shows, after ten minutes of video."""
    material.numbered_film(roda.folder / "film.mp4", 605, height=180, pattern="color")
    spans = [(600 + number, 600.5 + number) for number in range(4)]
    document = marked(roda, "film.mp4", spans)

    def measure(player):
        with player.playing(document):
            time.sleep(595)
            errors = []
            for begin, _ in spans:
                player.display.await_colour(RED)
                errors.append(abs(number_on(player.display) - 1 - 30 * begin))
                player.display.await_colour((0, 0, 0))
        return {"worst error, frames": max(errors)}
    return measure


# How often each player does each.
ROUNDS = {launch: 21, still: 1, key: 3, anchors: 3, video: 3, sprites: 3, video1080: 1, images: 3,
          succession: 3, transition: 1, drift: 1}
