"""The benchmark's documents and films. They use only NCL that the reference player runs too."""
import subprocess

from support.markup import bind, media, port, tag

NUMBER_BITS, BIT_SIDE = 15, 32
TEAL, RED, LIME = (0, 128, 128), (255, 0, 0), (0, 255, 0)


def shown(id, src, *children, **properties):
    return media(id, *children, src=src, **{"width": "100%", "height": "100%", **properties})


def connector(id, condition, *actions, key=None):
    steps = [tag("simpleAction", role=action) for action in actions]
    return tag("causalConnector", tag("simpleCondition", role=condition, key=key),
               tag("compoundAction", *steps, operator="seq") if steps[1:] else steps[0], id=id)


def link(connector, **targets):
    return tag("link", *(bind(role, target) for role, target in targets.items()),
               xconnector=connector)


def document(roda, body, *connectors, head=""):
    return roda.document(body, head + tag("connectorBase", *connectors) * bool(connectors))


def still_picture(roda):
    roda.image("picture.png", TEAL, size=(1280, 720))
    return document(roda, port("picture") + shown("picture", "picture.png"))


def encode(path, *arguments):
    subprocess.run(["ffmpeg", "-v", "error", "-y", *arguments, "-c:v", "libx264", "-preset", "fast",
                    "-pix_fmt", "yuv420p", path], check=True)


def numbered_film(path, seconds, height=720, pattern="testsrc2"):
    """H.264 at 30 frames a second, with each frame's number, from 1, in binary along the top."""
    side = BIT_SIDE * height // 720
    bits = (f"nullsrc=s={NUMBER_BITS + 1}x2:r=30,geq=lum='255*mod(floor((N+1)/pow(2,X)),2)':"
            f"cb=128:cr=128,scale={(NUMBER_BITS + 1) * side}:{side}:flags=neighbor")
    encode(path, "-f", "lavfi", "-i", f"{pattern}=s={height * 16 // 9}x{height}:r=30",
           "-f", "lavfi", "-i", bits, "-filter_complex", "overlay", "-t", str(seconds))


def number_on(display):
    return sum((display.pixel(BIT_SIDE * bit + 16, 16)[1] > 120) << bit
               for bit in range(NUMBER_BITS))


def film_under_veil(roda, seconds, height):
    numbered_film(roda.folder / "film.mp4", seconds, height)
    roda.image("veil.png", "#20408060", size=(1280, 720))
    return document(roda, port("film", "veil") + shown("film", "film.mp4")
                    + shown("veil", "veil.png", zIndex="1"))


SPRITES = """
local sprite, frame = canvas:new("sprite.png"), 0
local width, height = canvas:attrSize()
local zero = event.uptime()
local function draw()
    frame = frame + 1
    canvas:attrColor(0, 0, 64, 255)
    canvas:drawRect("fill", 0, 0, width, height)
    for i = 1, 2000 do
        local x, y = (i * 37 + frame * 3) % (width - 32), (i * 91 + frame) % (height - 32)
        canvas:compose(x, y, sprite)
    end
    for bit = 0, BITS - 1 do
        local level = 255 * (math.floor(frame / 2 ^ bit) % 2)
        canvas:attrColor(level, level, level, 255)
        canvas:drawRect("fill", bit * SIDE, 0, SIDE, SIDE)
    end
    canvas:flush()
    event.timer(math.max(1, math.floor(zero + frame * 1000 / 60 - event.uptime())), draw)
end
draw()
"""


def sprites(roda):
    roda.image("sprite.png", "#ff8000c0", size=(32, 32))
    roda.file("sprites.lua", f"local BITS, SIDE = {NUMBER_BITS}, {BIT_SIDE}" + SPRITES)
    return document(roda, port("game") + shown("game", "sprites.lua"))


def chain(roda, count):
    """Each object starts the next, so that all start in one cascade."""
    return document(roda, port("m0") + "".join(
        media(f"m{number}") + link("next", onBegin=f"m{number}", start=f"m{(number + 1) % count}")
        + "\n" for number in range(count)), connector("next", "onBegin", "start"))
