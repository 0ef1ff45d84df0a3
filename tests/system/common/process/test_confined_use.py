"""What must go on working in spite of the confinement. See docs/security.md."""
import shutil
import subprocess
from pathlib import Path

import pytest

from support.confinement import install
from support.edits import connector, edit, linked
from support.markup import REMOTE, context, media, on_key, port, prop, write
from support.paths import BUILD
from support.receiver import near

DRAWING = ('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9">'
           '<image href="lime.png" width="9" height="9"/></svg>')


def colours(picture):
    return {colour for _, colour in picture.getcolors(1 << 16)}


def pids(receiver):
    return {each["pid"] for id, each in receiver.status().items() if id != "remote"}


def test_paths_that_climb_differ_in_case_or_are_links_share_a_process(roda):
    roda.image("up.png", "red")
    roda.image("app/Media/Case.PNG", "blue")
    roda.image("app/art/lime.png", "lime")
    (roda.folder / "app/link.png").symlink_to(roda.image("far/real.png", "yellow"))
    (roda.folder / "app/art/link.svg").symlink_to(roda.file("far/real.svg", DRAWING))
    shown = {"../up.png": "red", "media/case.png": "blue", "link.png": "yellow",
             "art/link.svg": "lime"}
    body = "".join(port(f"m{at}") + media(f"m{at}", src=src, bounds=f"{20 * at},0,20,20")
                   for at, src in enumerate(shown))
    with roda.running(write(roda, body, name="app/main.ncl")) as receiver:
        picture = receiver.shot()
        assert all(near(picture.getpixel((20 * at + 9, 9)), colour)
                   for at, colour in enumerate(shown.values()))
        assert len(pids(receiver)) == 1


def test_files_that_are_made_or_replaced_while_it_plays_go_to_the_same_process(roda):
    roda.image("first.png", "red")
    replaced = roda.image("replaced.png", "red")
    body = (REMOTE + port("first") + media("first", src="first.png")
            + media("made", src="made.png", bounds="0,0,20,20", zIndex=1)
            + media("replaced", src="replaced.png", bounds="20,0,20,20", zIndex=1)
            + connector("go", "onSelection", "start", key="A"))
    with roda.running(write(roda, body)) as receiver:
        receiver.shot()
        roda.image("made.png", "blue")
        roda.image("new.png", "lime").rename(replaced)
        receiver.ask("edit", "addLink", "null", "doc", "null",
                     linked("link", "go", onSelection="remote", start="made replaced"))
        receiver.key("A")
        picture = receiver.shot()
        assert near(picture.getpixel((9, 9)), "blue") and near(picture.getpixel((29, 9)), "lime")
        objects = receiver.status()
        assert objects["first"]["pid"] == objects["made"]["pid"] == objects["replaced"]["pid"]


def test_an_edit_may_bring_more_pictures_than_there_are_descriptors(roda):
    roda.command = ["prlimit", "--nofile=256:4096", *roda.command]
    names = [f"m{at}" for at in range(300)]
    for name in ["first", *names]:
        roda.image(f"{name}.png", "lime", (1, 1))
    more = context("more", port(*names), *(
        media(name, src=f"{name}.png", bounds=f"{at},0,1,1") for at, name in enumerate(names)))
    body = (REMOTE + port("first") + media("first", src="first.png", bounds="0,9,1,1")
            + connector("go", "onSelection", "start", key="A"))
    link = linked("link", "go", onSelection="remote", start="more")
    run = roda.play(write(roda, body), edit(0, "addNode", "null", more),
                    edit(0, "addLink", "null", link),
                    "0 key A", "0 shot a.png", "0 quit")
    assert run.messages == [] and colours(run.shots["a"].crop((0, 0, 300, 1))) == {(0, 255, 0)}


def test_a_drawing_that_was_not_foreseen_gets_a_process_that_reads_its_folder(roda):
    roda.image("red.png", "red")
    body = (REMOTE + port("near") + media("near", src="red.png") + on_key("A", "start late")
            + media("late", src="other/late.svg", size="20,20", zIndex=2))
    with roda.running(write(roda, body)) as receiver:
        receiver.shot()
        roda.image("other/lime.png", "lime")
        roda.file("other/late.svg", DRAWING)
        receiver.key("A")
        assert near(receiver.shot().getpixel((9, 9)), "lime") and len(pids(receiver)) == 2


def test_a_link_may_give_running_text_a_style_sheet(roda):
    roda.file("a.txt", "HHH")
    roda.file("lime.css", "p { color: lime; font-size: 60px }")
    body = (REMOTE + port("a") + media("a", prop("style"), src="a.txt")
            + on_key("A", "set a.style value=lime.css"))
    run = roda.play(write(roda, body), "0 key A", "0 shot a.png", "0 quit")
    assert run.messages == [] and (0, 255, 0) in colours(run.shots["a"])


@pytest.mark.parametrize("cache", ["cache", "/dev/null/none"])
def test_fonts_are_found_where_their_settings_say(roda, cache):
    font = subprocess.check_output(["fc-match", "-f", "%{file}", "monospace"], text=True)
    roda.file("vendor/fonts/only.ttf", Path(font).read_bytes())
    roda.env.update(XDG_CACHE_HOME=str(roda.folder / cache), FONTCONFIG_FILE=str(roda.file(
        "vendor/fonts.conf", f"""<?xml version="1.0"?><!DOCTYPE fontconfig SYSTEM "fonts.dtd">
        <fontconfig><dir>{roda.folder}/vendor/fonts</dir>
        <cachedir prefix="xdg">fontconfig</cachedir></fontconfig>""")))
    body = "".join(port(id) + media(id, src=roda.file(f"app/{id}.txt", text).name, fontSize=40,
                                    bounds=f"{160 * at},0,160,99", fontColor="lime")
                   for at, (id, text) in enumerate([("thin", "."), ("thick", "M")]))
    run = roda.play(write(roda, body, name="app/main.ncl"), "0 shot a.png", "0 quit")
    thin, thick = (list(run.shots["a"].crop((left, 0, left + 160, 99)).getdata()).count((0, 255, 0))
                   for left in (0, 160))
    assert thick > 4 * thin > 0
    assert run.messages == [] or cache != "cache"


def test_a_script_and_its_interpreter_may_live_anywhere(roda):
    shell = roda.folder / "vendor/bin/shell"
    shell.parent.mkdir(parents=True)
    shutil.copy("/bin/sh", shell)
    library = roda.file("vendor/lib/start.sh", f"exec {BUILD}/roda-player-image")
    script = roda.file("elsewhere/player", f"#!/usr/bin/env {shell}\n. {library}\n")
    script.chmod(0o755)
    install(roda, "png", [script])
    roda.image("red.png", "red")
    run = roda.play(write(roda, port("a") + media("a", src="red.png")), "0 shot a.png", "0 quit")
    assert run.messages == [] and near(run.shots["a"].getpixel((9, 9)), "red")


@pytest.fixture(scope="module")
def vendor(tmp_path_factory):
    """A folder with two programs that need a library. Only `linked` knows where that is."""
    folder = tmp_path_factory.mktemp("vendor")
    (folder / "private").mkdir()
    (folder / "secret").write_text("the secret\n")
    program = "void greet(void); int main(void) { greet(); }"
    for source, options in [
            ('#include <stdio.h>\nvoid greet(void) { puts("from the library"); }',
             "-shared -fPIC -o private/libgreet.so"),
            (program, "-o linked -Lprivate -lgreet -Wl,-rpath,$ORIGIN/private"),
            (program, "-o plain -Lprivate -lgreet")]:
        subprocess.run(["cc", "-xc", "-", *options.split()], input=source, text=True, check=True,
                       cwd=folder)
    return folder


def messages_of(roda, command):
    install(roda, "mine", command)
    roda.file("a.mine", "")
    return roda.trace(write(roda, port("a") + media("a", src="a.mine"))).messages


@pytest.mark.parametrize("command", [
    ["@/linked"],
    ["env", "-u", "A", "LD_LIBRARY_PATH=@/private", "@/plain"],
    ["sh", "-ec", "LD_LIBRARY_PATH=@/private exec @/plain"],
])
def test_a_command_finds_its_libraries(roda, vendor, command):
    assert "from the library" in messages_of(
        roda, [word.replace("@", str(vendor)) for word in command])


@pytest.mark.parametrize("script", [
    'exec @/linked "$@"',
    'cd "`dirname $0`" && ./linked',
    'TOP=@  # it\'s here; always\nexport LD_LIBRARY_PATH="$TOP/private"\nexec \\\n "${TOP}/plain"',
    'HERE="$(dirname "$(readlink -f "$0")")"\n'
    'LD_LIBRARY_PATH=$HERE/private${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH} exec "${0%/*}/plain"',
], ids=["path", "cd", "variable", "dirname"])
def test_a_shell_wrapper_runs_what_it_names_and_reads_nothing_else(roda, vendor, script):
    wrapper = vendor / "wrapper"
    wrapper.write_text(f"#!/bin/sh\ncat @/secret\n{script}\n".replace("@/", f"{vendor}/")
                       .replace("=@", f"={vendor}"))
    wrapper.chmod(0o755)
    messages = messages_of(roda, [wrapper])
    assert "from the library" in messages and f"cat: {vendor}/secret: Permission denied" in messages
