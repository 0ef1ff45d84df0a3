"""What layers and surfaces look like, on both render paths."""
import pytest
from PIL import Image

from support import wayland_client
from support.screen import (ALL, BLACK, BLUE, BOX, GREEN, RED, WHITE, argb, block, quarters,
                            showing, solid)

HUGE = 2 ** 31 - 1


def test_an_empty_screen_is_black(screen):
    screen.expect()


def test_a_surface_lands_on_its_box_pixel_for_pixel(screen):
    noise = Image.effect_mandelbrot((80, 60), (-2, -1, 1, 1), 50).convert("RGB")
    screen.window("a", noise)
    screen.commit({1: showing("a", BOX)})
    screen.expect((BOX, noise))


def test_keys_that_are_left_out_keep_their_values(screen):
    screen.commit({1: block(BOX, RED, visible=False)})
    screen.expect()
    screen.commit({1: {"visible": True}})
    screen.expect((BOX, RED))
    screen.commit(removed=[1, 99])
    screen.commit({1: {"visible": True, "box": BOX}})
    screen.expect()


def test_stacking_is_by_z_and_then_by_order(screen):
    first, second, third = (0, 0, 60, 60), (20, 20, 60, 60), (40, 40, 60, 60)
    screen.commit({1: block(first, RED, z=1), 2: block(second, GREEN, order=2 ** 40),
                   3: block(third, BLUE, order=1)})
    screen.expect((third, BLUE), (second, GREEN), (first, RED))
    screen.commit({1: {"z": -1}, 2: {"order": 0}})
    screen.expect((first, RED), (second, GREEN), (third, BLUE))


@pytest.mark.parametrize("fit, size, shown", [
    ("fill", (7, 13), (80, 60)),
    ("hidden", (30, 20), (30, 20)),
    ("hidden", (200, 20), (80, 20)),
    ("meet", (20, 10), (80, 40)),
    ("meet", (100, 300), (20, 60)),
    ("meetBest", (20, 10), (20, 10)),
    ("meetBest", (160, 40), (80, 20)),
    ("slice", (20, 10), (80, 60)),
])
def test_fit_leaves_clean_edges_and_the_rest_to_the_background(screen, fit, size, shown):
    screen.window("a", solid(RED, size))
    screen.commit({1: showing("a", BOX, fit=fit, background=argb(BLUE))})
    screen.expect((BOX, BLUE), ((20, 10, *shown), RED))


def test_slice_cuts_from_the_right_and_the_bottom(screen):
    screen.window("a", quarters((80, 80)))
    screen.commit({1: showing("a", (0, 0, 80, 30), fit="slice"),
                   2: showing("a", (100, 0, 30, 80), fit="slice")})
    screen.expect(((0, 0, 40, 30), RED), ((40, 0, 40, 30), GREEN),
                  ((100, 0, 30, 40), RED), ((100, 40, 30, 40), BLUE))


@pytest.mark.parametrize("renderer", ["pixman"])
def test_enlarging_is_smooth(screen):
    ramp = Image.new("RGB", (2, 1))
    ramp.putpixel((1, 0), WHITE)
    screen.window("a", ramp)
    screen.commit({1: showing("a", BOX)})
    screen.expect((BOX, ramp.resize((80, 60), Image.BILINEAR)), tolerance=3)


@pytest.mark.parametrize("renderer", ["pixman"])
@pytest.mark.parametrize("size", [(1280, 960), (1111, 777), (1280, 60)])
def test_strong_shrinking_averages_every_pixel(screen, size):
    lines = Image.new("RGB", size)
    for x in range(0, size[0], 4):
        lines.paste(WHITE, (x, 0, x + 1, size[1]))
    screen.window("a", lines)
    screen.commit({1: showing("a", BOX)})
    screen.expect((BOX, (64, 64, 64)), tolerance=14)


def test_alpha_of_a_surface_and_of_a_background(screen):
    screen.window("a", solid((*RED, 128)))
    screen.commit({1: block(ALL, GREEN), 2: showing("a", BOX, z=1, background=argb(BLUE, 128))})
    screen.expect((ALL, GREEN), (BOX, (128, 63, 64)), tolerance=1)


@pytest.mark.parametrize("color", [RED, (*RED, 255)], ids=["XRGB", "ARGB"])
def test_opacity_takes_surface_and_background_as_one(screen, color):
    screen.window("a", solid(color, (40, 60)))
    screen.commit({1: block(ALL, GREEN),
                   2: showing("a", BOX, z=1, fit="hidden", background=argb(BLUE), opacity=0.5)})
    screen.expect((ALL, GREEN), (BOX, (0, 127, 128)), ((20, 10, 40, 60), (128, 127, 0)),
                  tolerance=1)


def test_opacity_of_a_scaled_surface(screen):
    screen.window("a", quarters((160, 120)))
    screen.commit({1: showing("a", BOX, opacity=0.5)})
    screen.expect((BOX, quarters((80, 60)).point(lambda level: level // 2)), tolerance=1)


def test_borders_lie_outside_or_over_the_edge_and_ignore_opacity(screen):
    screen.commit({1: block(BOX, RED, border_width=3, border_color=argb(WHITE), opacity=0)})
    screen.expect(((17, 7, 86, 66), WHITE), (BOX, BLACK))
    screen.commit({1: {"border_width": -4, "border_color": argb(BLUE, 128), "opacity": 1}})
    screen.expect((BOX, (127, 0, 128)), ((24, 14, 72, 52), RED), tolerance=1)


def test_children_are_scaled_clipped_and_stacked_with_their_parent(screen):
    screen.window("a", solid(WHITE, (20, 20)))
    screen.commit({
        1: block(BOX, BLUE, space=(160, 240)),
        2: block((80, 120, 999, 999), RED, parent=1, z=9),
        3: showing("a", (0, 0, 80, 80), parent=1, fit="hidden"),
        4: block((90, 60, 30, 30), GREEN, z=1),
    })
    screen.expect((BOX, BLUE), ((60, 40, 40, 30), RED), ((20, 10, 10, 5), WHITE),
                  ((90, 60, 30, 30), GREEN))
    screen.commit({1: {"visible": False}})
    screen.expect(((90, 60, 30, 30), GREEN))


def test_nested_groups_are_each_translucent_as_one(screen):
    screen.commit({
        1: block(BOX, BLUE, opacity=0.5),
        2: block((0, 0, 40, 60), GREEN, parent=1, opacity=0.5),
        3: block((0, 0, 20, 60), RED, parent=2),
    })
    screen.expect((BOX, (0, 0, 128)), ((20, 10, 40, 60), (0, 64, 64)),
                  ((20, 10, 20, 60), (64, 0, 64)), tolerance=1)


def test_orphans_cycles_and_endless_nesting_are_not_shown(screen):
    chain = {n: block(ALL, RED if n > 25 else GREEN, parent=n - 1) for n in range(11, 2000)}
    screen.commit({1: block(ALL, RED, parent=2), 2: block(ALL, RED, parent=1),
                   3: block(ALL, RED, parent=3), 4: block(ALL, RED, parent=5),
                   10: block(BOX, BLUE), **chain})
    screen.expect((BOX, GREEN))


@pytest.mark.parametrize("keys, patches", [
    (block((-HUGE, -HUGE, HUGE, HUGE), RED), []),
    (block((HUGE, HUGE, HUGE, HUGE), RED), []),
    (block((50, 50, -20, -20), RED, border_width=30, border_color=argb(RED)), []),
    (block((-2 ** 30, -2 ** 30, HUGE, HUGE), RED), [(ALL, RED)]),
    (block(BOX, RED, border_width=HUGE, border_color=argb(BLUE)), [(ALL, BLUE), (BOX, RED)]),
    (block(BOX, RED, border_width=-HUGE - 1, border_color=argb(BLUE)), [(BOX, BLUE)]),
    (block(BOX, RED, opacity=float("inf")), [(BOX, RED)]),
    (block(BOX, RED, opacity=float("nan")), []),
    (showing("a", (0, 0, HUGE, HUGE)), [(ALL, RED)]),
    (showing("a", (200 - HUGE, 200 - HUGE, HUGE, HUGE)), [(ALL, WHITE)]),
    (showing("a", (-40, -30, 80, 60), fit="slice"), [((0, 0, 40, 30), WHITE)]),
])
def test_extreme_values(screen, keys, patches):
    screen.window("a", quarters((80, 60)))
    screen.commit({1: keys})
    screen.expect(*patches)


def test_nested_spaces_cannot_overflow(screen):
    screen.window("a", solid(RED))
    screen.commit({n: showing("a", (0, 0, HUGE, HUGE), parent=n - 1, space=(1, 1), fit="slice",
                              border_width=HUGE) for n in range(1, 20)})
    screen.expect((ALL, RED))


def test_mirrors_follow_one_surface_which_one_of_them_sizes(screen):
    small = (120, 90, 20, 20)
    screen.commit({1: showing("a", BOX, size=(80, 60)), 2: showing("a", small)})
    window = screen.window("a", solid(RED, (80, 60)))
    screen.expect((BOX, RED), (small, RED))
    window.draw(solid(BLUE, (80, 60)))
    screen.expect((BOX, BLUE), (small, BLUE))
    assert window.sizes == [(80, 60)]


def test_only_the_claimed_surface_of_the_named_client_shows(screen):
    screen.window("a", solid(GREEN))
    screen.window("unclaimed", solid(RED))
    screen.commit({1: showing("a", BOX)})
    wayland_client.Toplevel(screen.connect(2), "a").draw(solid(RED))
    screen.expect((BOX, GREEN))


def test_a_surface_is_claimed_when_it_takes_the_title(screen):
    window = screen.window("before", solid(RED))
    screen.commit({1: showing("after", BOX, size=(30, 20))})
    window.set_title("after")
    window.client.read_until(lambda: window.sizes[-1] == (30, 20))
    window.draw(solid(GREEN))
    screen.expect((BOX, GREEN))


def test_a_layer_changes_surface_and_gives_it_up(screen):
    screen.window("a", solid(RED))
    screen.window("b", solid(GREEN))
    screen.commit({1: showing("a", BOX, background=argb(BLUE))})
    screen.commit({1: {"surface": "b"}})
    screen.expect((BOX, GREEN))
    screen.commit({1: {"surface": ""}})
    screen.expect((BOX, BLUE))


def test_subsurfaces_come_change_and_go(screen):
    window = screen.window("a")
    child = wayland_client.Subsurface(window, 10, 20)
    child.draw(solid(GREEN))
    window.draw(solid(RED, (80, 60)))
    screen.commit({1: showing("a", BOX)})
    screen.expect((BOX, RED), ((30, 30, 10, 10), GREEN))
    child.draw(solid(BLUE))
    screen.expect((BOX, RED), ((30, 30, 10, 10), BLUE))
    child.destroy()
    screen.expect((BOX, RED))


def test_window_geometry_cuts_off_the_shadow(screen):
    window = screen.window("a")
    window.set_geometry(40, 30, 40, 30)
    window.draw(quarters((80, 60)))
    screen.commit({1: showing("a", BOX, fit="hidden")})
    screen.expect(((20, 10, 40, 30), WHITE))


def test_a_viewport_crops_and_scales(screen):
    window = screen.window("a")
    window.set_viewport((40, 0, 40, 30), (20, 60))
    window.draw(quarters((80, 60)))
    screen.commit({1: showing("a", BOX, fit="hidden")})
    screen.expect(((20, 10, 20, 60), GREEN))


@pytest.mark.parametrize("transform, applied", [
    (0, None), (1, Image.ROTATE_90), (2, Image.ROTATE_180), (3, Image.ROTATE_270),
    (4, Image.FLIP_LEFT_RIGHT), (5, Image.TRANSPOSE), (6, Image.FLIP_TOP_BOTTOM),
    (7, Image.TRANSVERSE),
])
def test_buffer_scale_and_transform_are_undone(screen, transform, applied):
    window = screen.window("a")
    window.set_scale(2)
    window.set_transform(transform)
    image = quarters((128, 64))
    window.draw(image if applied is None else image.transpose(applied))
    screen.commit({1: showing("a", BOX, fit="hidden")})
    screen.expect(((20, 10, 64, 32), quarters((64, 32))))


def test_an_opaque_region_is_taken_at_its_word(screen):
    window = screen.window("a")
    window.set_opaque(0, 0, 40, 60)
    window.draw(solid((0, 0, 0, 0), (80, 60)))
    screen.commit({1: block(ALL, GREEN), 2: showing("a", BOX, z=1)})
    screen.expect((ALL, GREEN), ((20, 10, 40, 60), BLACK))
