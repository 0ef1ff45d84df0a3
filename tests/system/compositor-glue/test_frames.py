"""When things reach the screen: holds, deadlines, frame callbacks, buffers and damage."""
import random
import signal
import socket

import pytest
from PIL import Image

from support.peer import run_until
from support.screen import (ALL, BLUE, BOX, FOR_EVER, GREEN, RED, SECOND, Screen, argb, assert_same,
                            block, now, showing, solid, variants)

CORNER = (120, 90, 20, 20)
SCREENSHOT_WAIT = 2 * SECOND


def assert_held(screen, serial, witness):
    """Let two frames go by, by way of a surface that is shown, and see none present `serial`."""
    for _ in range(2):
        witness.wait_for_frame()
    screen.call("Release", "t", 0)
    assert all(arguments[0] < serial for _, arguments in screen.received())


@pytest.fixture
def witness(screen):
    window = screen.window("witness", solid(GREEN))
    screen.presented(screen.commit({99: showing("witness", CORNER)}))
    return window


def test_every_commit_is_presented_even_if_it_changes_nothing(screen):
    for layers in {}, {1: block(BOX, RED)}, {1: block(BOX, RED)}, {2: {}}:
        before = now()
        assert before <= screen.presented(screen.commit(layers)) <= now()


def test_the_first_configure_has_the_size_and_later_ones_follow(screen):
    screen.commit({1: showing("a", BOX, visible=False, size=(80, 60))})
    window = screen.window("a")
    for size in (30, 20), (30, 20), (0, 0), (2 ** 31 - 1, -5):
        screen.commit({1: {"size": size}}, held=True, deadline=FOR_EVER)
        window.draw(solid(RED))
        window.client.roundtrip()
        window.client.roundtrip()
    assert window.sizes == [(80, 60), (30, 20), (16384, 0)]


def test_only_the_latest_size_follows_an_unacknowledged_one(screen, witness):
    screen.commit({1: showing("a", BOX, visible=False, size=(80, 60))}, deadline=0)
    window = screen.window("a")
    for width in range(1, 20):
        serial = screen.commit({1: {"size": (width, 5), "visible": True}}, deadline=FOR_EVER)
    window.client.roundtrip()
    assert window.sizes == [(80, 60)]
    window.draw(solid(RED))
    window.client.read_until(lambda: window.serial)
    assert window.sizes == [(80, 60), (19, 5)]
    assert_held(screen, serial, witness)
    window.draw(solid(BLUE))
    screen.presented(serial)


def test_a_late_commit_extends_a_hold_but_only_to_twice_its_length(screen):
    start = now()
    screen.process.send_signal(signal.SIGSTOP)
    for serial, deadline in (1, SECOND // 2), (2, FOR_EVER):
        screen.send("Commit", "ta{ua{sv}}aua{sv}", serial, {}, [],
                    variants({"held": True, "deadline": deadline}))
    screen.process.send_signal(signal.SIGCONT)
    assert screen.presented(1) >= start + SECOND


def test_a_held_commit_waits_for_its_release_and_others_join_it(screen, witness):
    first = screen.commit({1: block(BOX, RED)}, held=True, deadline=FOR_EVER)
    second = screen.commit({2: block(BOX, BLUE, z=1)}, held=True, deadline=FOR_EVER)
    third = screen.commit({2: {"box": (0, 0, 30, 30)}}, deadline=FOR_EVER)
    screen.call("Release", "t", first)
    assert_held(screen, first, witness)
    screen.call("Release", "t", second)
    assert screen.wait_for("Presented")[0] == third
    screen.expect((BOX, RED), ((0, 0, 30, 30), BLUE), (CORNER, GREEN))


def test_a_commit_waits_for_a_first_buffer(screen, witness):
    serial = screen.commit({1: showing("late", BOX)}, deadline=FOR_EVER)
    assert_held(screen, serial, witness)
    window = screen.window("late")
    assert_held(screen, serial, witness)
    window.draw(solid(RED))
    screen.presented(serial)
    screen.expect((BOX, RED), (CORNER, GREEN))


def test_showing_a_parent_waits_for_its_children(screen, witness):
    screen.presented(screen.commit({1: {"box": ALL}, 2: showing("late", BOX, parent=1)},
                                   deadline=FOR_EVER))
    serial = screen.commit({1: {"visible": True}}, deadline=FOR_EVER)
    assert_held(screen, serial, witness)
    screen.window("late", solid(RED))
    screen.presented(serial)


def test_a_commit_waits_for_the_answer_to_a_new_size(screen, witness):
    window = screen.window("a", solid(RED))
    serial = screen.commit({1: showing("a", BOX, size=(80, 60))}, deadline=FOR_EVER)
    assert_held(screen, serial, witness)
    window.wait_for_frame()  # a toolkit would draw nothing before this
    window.draw(solid(BLUE, (80, 60)))
    screen.presented(serial)


def test_nothing_is_awaited_from_a_client_that_has_gone(screen):
    client = screen.connect()
    serial = screen.commit({1: showing("never", BOX)}, deadline=FOR_EVER)
    client.socket.close()
    screen.presented(serial)


def test_nothing_is_awaited_from_a_client_that_cannot_be_written_to(screen):
    client = screen.connect()
    client.roundtrip()
    serial = screen.commit({1: showing("never", BOX)}, deadline=FOR_EVER)
    client.socket.shutdown(socket.SHUT_RD)
    client.bind("wl_shm", 1)
    screen.presented(serial)


@pytest.mark.parametrize("options, wait",
                         [({}, 250_000), ({"held": True, "deadline": 50_000}, 50_000)])
def test_the_deadline_ends_a_hold(screen, options, wait):
    screen.connect()
    start = now()
    serial = screen.commit({1: showing("never", BOX)}, **options)
    assert screen.presented(serial) >= start + wait
    screen.presented(screen.commit({2: block(CORNER, RED)}, deadline=FOR_EVER))


def test_a_surface_that_ignores_its_size_delays_only_one_commit(screen):
    screen.window("a", solid(RED))
    screen.presented(screen.commit({1: showing("a", BOX, size=(5, 5))}, deadline=1000))
    screen.presented(screen.commit({1: {"z": 1}}, deadline=FOR_EVER))


def test_what_was_drawn_before_the_release_is_in_its_frame(screen):
    window = screen.window("a", solid(RED))
    screen.commit({1: showing("a", CORNER)})
    serial = screen.commit({1: {"box": BOX}}, held=True, deadline=FOR_EVER)
    shots = screen.start_shot()
    screen.call("Release", "t", 0)
    screen.process.send_signal(signal.SIGSTOP)
    for _ in range(50):
        window.commit()
    window.draw(solid(BLUE))
    screen.send("Release", "t", serial)
    screen.process.send_signal(signal.SIGCONT)
    assert_same(run_until(lambda: shots)[0], screen.picture((BOX, BLUE)))


def test_a_commit_is_seen_before_the_drawing_that_followed_it(screen):
    window = screen.window("a")
    old = window.draw(solid(RED))
    screen.presented(screen.commit({1: showing("a", BOX)}))
    screen.process.send_signal(signal.SIGSTOP)
    screen.send("Commit", "ta{ua{sv}}aua{sv}", 5, {1: {}}, [],
                variants({"held": True, "deadline": FOR_EVER}))
    window.draw(solid(BLUE))
    screen.process.send_signal(signal.SIGCONT)
    window.wait_for_frame()
    assert not old.released
    screen.call("Release", "t", 5)
    window.client.read_until(lambda: old.released)


def test_a_screenshot_waits_for_buffers_but_not_for_ever(screen):
    screen.connect()
    screen.commit({1: showing("late", BOX, background=argb(BLUE))}, deadline=0)
    asked, shots = now(), screen.start_shot()
    screen.call("Release", "t", 0)
    screen.window("late", solid(RED))
    was_drawn_in_time = now() - asked < SCREENSHOT_WAIT
    shot = run_until(lambda: shots)[0]
    assert shot == screen.picture((BOX, RED)) or (shot == screen.picture((BOX, BLUE))
                                                  and not was_drawn_in_time)
    screen.commit({2: showing("never", CORNER, background=argb(BLUE))}, deadline=0)
    screen.expect((BOX, RED), (CORNER, BLUE))


@pytest.mark.parametrize("leave", [lambda window: window.destroy(),
                                   lambda window: window.client.socket.shutdown(socket.SHUT_RDWR)])
def test_the_last_picture_is_kept_until_another_client_draws(screen, leave):
    window = screen.window("a", solid(RED))
    screen.presented(screen.commit({1: showing("a", CORNER)}))
    leave(window)
    screen.commit({1: {"box": BOX}}, deadline=FOR_EVER)
    screen.expect((BOX, RED))
    screen.connect(2)
    screen.commit({1: {"client": 2}})
    screen.window("a", solid(BLUE))
    screen.expect((BOX, BLUE))


@pytest.mark.parametrize("visible", [True, False])
def test_a_buffer_is_released_when_the_next_arrives(screen, visible):
    window = screen.window("a")
    first = window.draw(solid(RED))
    screen.presented(screen.commit({1: showing("a", BOX, visible=visible)}))
    second = window.draw(solid(GREEN))
    window.client.read_until(lambda: first.released)
    screen.commit(removed=[1])
    window.destroy()
    window.client.read_until(lambda: second.released)


def test_frame_callbacks_are_paced_and_go_to_covered_surfaces_but_not_hidden_ones(screen):
    covered, hidden = screen.window("covered", solid(RED)), screen.window("hidden", solid(RED))
    screen.commit({1: showing("covered", BOX), 2: showing("hidden", BOX, visible=False),
                   3: block(ALL, BLUE, z=1)})
    hidden.ask_for_frame()
    for _ in range(14):
        covered.wait_for_frame()
    assert covered.frames[-1] - covered.frames[0] >= 199  # twelve frames: the first may be late
    assert not hidden.frames
    screen.commit({2: {"visible": True}})
    hidden.client.read_until(lambda: hidden.frames)


def test_a_still_screen_never_wakes_the_process(screen, witness):
    endless = {"duration": FOR_EVER, "opacity": 0.5}
    screen.commit({
        1: block(BOX, RED, animation={"duration": SECOND // 20, "box": ALL}),
        2: block(BOX, RED, animation=endless, visible=False),
        3: block(BOX, RED, animation={**endless, "start": now() + FOR_EVER}),
        4: block(BOX, RED, transition={"type": "fade", "duration": FOR_EVER, "to": 0}),
    })
    screen.wait_until_asleep()


class Chance(random.Random):
    def box(self):
        return (self.randrange(-20, 140), self.randrange(-20, 100),
                self.randrange(1, 120), self.randrange(1, 100))

    def color(self):
        return self.getrandbits(24) | self.choice([0, 0x80, 0xFF, 0xFF]) << 24

    def image(self, mode, size):
        return Image.frombytes(mode, size, self.randbytes(len(mode) * size[0] * size[1]))

    def transition(self):
        kind = self.choice([("barWipe", ""), ("irisWipe", "diamond"), ("clockWipe", ""),
                            ("fade", ""), ("fade", "fadeFromColor"), None, None, None])
        progress = self.random()
        return {"type": kind[0], "subtype": kind[1], "from": progress, "to": progress,
                "border_width": self.choice([0, 5]),
                "border_blend": self.random() < 0.5} if kind else {}

    def keys(self, count):
        keys = {
            "box": self.box(), "visible": self.random() < 0.9, "z": self.randrange(3),
            "parent": self.choice([0, 0, 0, 1, 2]), "space": self.choice([(0, 0), (160, 120)]),
            "opacity": self.choice([1, 1, 0.6]), "background": self.color(), "client": 1,
            "surface": self.choice(["", "a", "b", "c"]), "transition": self.transition(),
            "fit": self.choice(["fill", "hidden", "meet", "slice"]),
            "border_width": self.randrange(-4, 5), "border_color": self.color(),
        }
        return dict(self.sample(sorted(keys.items()), count or len(keys)))


@pytest.mark.parametrize("seed", range(4))
def test_repainting_the_damage_gives_what_a_fresh_compositor_paints(screen, renderer, seed):
    chance = Chance(seed)
    images = {"a": chance.image("RGB", (40, 30)), "b": chance.image("RGBA", (50, 70)),
              "c": chance.image("RGB", (301, 203))}
    windows = {title: screen.window(title, image) for title, image in images.items()}
    layers = {}
    for step in range(1, 161):
        number = chance.randrange(1, 9)
        if chance.random() < 0.3:
            title, image = chance.choice(sorted(images.items()))
            x, y = chance.randrange(image.width - 9), chance.randrange(image.height - 9)
            image.paste(chance.image(image.mode, (9, 9)), (x, y))
            windows[title].draw(image, damage=(x, y, 9, 9))
        elif number in layers and chance.random() < 0.1:
            del layers[number]
            screen.commit(removed=[number])
        else:
            keys = chance.keys(2 if number in layers else None)
            layers.setdefault(number, {}).update(keys)
            screen.commit({number: keys})
        if chance.random() < 0.8:
            screen.shot()
        if step % 10 == 0:
            with Screen(renderer=renderer) as fresh:
                for title, image in images.items():
                    fresh.window(title, image)
                fresh.commit(layers)
                assert_same(screen.shot(), fresh.shot())


def test_only_what_a_client_says_is_damaged_is_repainted(screen):
    window = screen.window("a", solid(RED, (80, 60)))
    screen.commit({1: showing("a", BOX)})
    screen.expect((BOX, RED))
    window.draw(solid(BLUE, (80, 60)), damage=(5, 5, 10, 10))
    screen.expect((BOX, RED), ((25, 15, 10, 10), BLUE))
