"""An installed Roda works wherever it is put, with no source or build tree."""
import os
import re
import shutil
import subprocess

import pytest

from support.paths import BUILD, SOURCES
from support.peer import PATIENCE
from support.receiver import near
from support.wrong_players import Report, pkg_config, sanitizer_flags

TREES = [SOURCES, BUILD.resolve()]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The prefix of an installation, moved to where it was never configured to be."""
    folder = tmp_path_factory.mktemp("install")
    subprocess.run(["meson", "install", "-C", BUILD, "--no-rebuild", "--quiet", "--strip",
                    "--destdir", folder / "stage"], check=True)
    (command,) = folder.glob("stage/**/bin/roda")
    return command.parents[1].rename(folder / "an odd préfix")


def test_nothing_installed_names_the_source_or_build_tree(installed):
    files = [path for path in installed.rglob("*") if path.is_file()]
    assert len(files) > 5
    assert [(path, tree) for path in files for tree in TREES
            if os.fsencode(tree) + b"/" in path.read_bytes()] == []


def test_it_plays_with_every_player_from_its_own_files(roda, installed):
    roda.image("red.png", "red")
    roda.video("blue.webm", "blue")
    roda.file("words.txt", "MMM")
    document = roda.document("""
        <port id="p1" component="image"/><port id="p2" component="video"/>
        <port id="p3" component="text"/>
        <media id="image" src="red.png"><property name="bounds" value="0,0,100,240"/></media>
        <media id="video" src="blue.webm"><property name="bounds" value="100,0,100,240"/>
          <property name="freeze" value="true"/></media>
        <media id="text" src="words.txt"><property name="bounds" value="200,0,120,240"/>
          <property name="fontSize" value="40"/></media>""")
    link = roda.folder / "link-to-roda"
    link.symlink_to(installed / "bin/roda")
    roda.command = [link]

    with roda.running(document) as receiver:
        receiver.wait_for("text", "starts")
        shot = receiver.shot()
        for pid, name in receiver.processes().items():
            if name != "dbus-daemon":
                assert os.readlink(f"/proc/{pid}/exe").startswith(f"{installed}/")
        assert receiver.quit().messages == []
    assert near(shot.getpixel((50, 120)), "red") and near(shot.getpixel((150, 120)), "blue")
    assert (255, 255, 255) in shot.crop((200, 0, 320, 240)).getdata()
    assert roda.trace(document, "1 quit").times("video", "starts") == [0]


def kit_environment(installed):
    (file,) = installed.rglob("roda-player.pc")
    return {**os.environ, "PKG_CONFIG_PATH": str(file.parent)}


def test_the_kit_exports_what_its_headers_declare_and_no_more(installed):
    (library,) = installed.rglob("libroda-player.so.1")
    listing = subprocess.run(["nm", "-D", "--defined-only", library], check=True, text=True,
                             stdout=subprocess.PIPE).stdout
    exported = re.findall(r" [^A] (\w+)(?:@@RODA_PLAYER_[\d.]+)?$", listing, re.M)
    headers = "".join(path.read_text() for path in (installed / "include").rglob("*.h"))
    declared = re.findall(r"^(?!static)\w.*?\b(roda_\w+)[(;]", headers, re.M)
    assert sorted(exported) == sorted(declared) and "roda_object_show" in exported


def test_the_example_builds_outside_the_tree_and_replaces_a_player(roda, installed):
    source = shutil.copytree(SOURCES / "examples/subtitle-player", roda.folder / "example")
    (library,) = installed.rglob("libroda-player.so.1")
    # pkg-config escapes each byte of a letter that is not ASCII, which only a shell undoes.
    plain = roda.folder / "prefix"
    plain.symlink_to(installed)
    flags = pkg_config("--cflags", "--libs", "roda-player", "pangocairo",
                       env=kit_environment(plain))
    subprocess.run(["cc", "-Wall", "-Werror", "-o", "roda-player-subtitle", "subtitle-player.c",
                    f"-Wl,-rpath,{library.parent}", *flags, *sanitizer_flags()],
                   cwd=source, check=True)
    roda.command = [installed / "bin/roda"]
    roda.env["PATH"] += f":{source}"
    contract = Report(roda, source / "subtitle.player",
                      points=["start", "end", "offset", "pause", "resume", "attribution"])

    roda.file("film.srt", "\ufeff1\r\n00:00:00,000 --> 00:01:00,000\r\n\u2588\u2588\r\n\r\n"
                          "2\r\n00:01:00,000 --> 00:02:00,000\r\n\u2588\r\n\u2588\r\n")

    def red_parts(begin):
        document = roda.document(f"""<port id="p" component="words" interface="part"/>
            <media id="words" src="film.srt"><area id="part" begin="{begin}s"/>
              <property name="fontColor" value="red"/><property name="fontSize" value="40"/>
            </media>""")
        run = roda.play(document, "0 shot shot.png", "0 quit")
        assert run.messages == []
        places = {"top left": (0, 0, 100, 100), "upper line": (155, 160, 165, 170),
                  "lower line": (155, 215, 165, 225)}
        return {name for name, box in places.items()
                if (255, 0, 0) in run.shots["shot"].crop(box).getdata()}

    assert "top left" in red_parts(0)
    shutil.copy(source / "subtitle.player",
                roda.file(f"{roda.env['XDG_CONFIG_HOME']}/roda/players/subtitle.player", ""))
    assert red_parts(0) == {"lower line"}
    assert red_parts(90) == {"upper line", "lower line"}
    contract.finish().assert_passes()
    assert contract.summary == "6 passed"


def test_the_manuals_first_player_works_as_written(roda, installed):
    manual = (SOURCES / "docs/players.md").read_text()
    source, script = re.search(r"```c\n(.*?)```.*?```sh\n(.*?)```", manual, re.S).groups()
    prefix = roda.folder / "prefix"
    prefix.symlink_to(installed)
    (library,) = installed.rglob("libroda-player.so.1")
    roda.env.update(LD_LIBRARY_PATH=str(library.parent), PATH=f"{prefix}/bin:{roda.env['PATH']}",
                    PKG_CONFIG_PATH=kit_environment(prefix)["PKG_CONFIG_PATH"])
    folder = roda.file("my player/fill.c", source).parent
    script = script.replace("cc -o", " ".join(["cc -Wall -Werror", *sanitizer_flags(), "-o"]))
    if sanitizer_flags():
        script = script.replace("Version=1", "Version=1\nMemory=unlimited")
    run = subprocess.run(["sh", "-ec", script], cwd=folder, env=roda.env, text=True,
                         capture_output=True, timeout=3 * PATIENCE)
    assert (run.returncode, run.stderr) == (0, ""), run.stdout + run.stderr

    roda.command = [installed / "bin/roda"]
    roda.file("any.fill", "")
    document = roda.document("""<port id="p" component="m"/>
        <media id="m" src="any.fill"><property name="fontColor" value="blue"/></media>""")
    shot = roda.play(document, "0 shot shot.png", "0 quit").shots["shot"]
    assert near(shot.getpixel((160, 120)), "blue")


def test_an_installed_key_file_can_be_tested(roda, installed):
    roda.command = [installed / "bin/roda"]
    Report(roda, installed / "share/roda/players/image.player").finish().assert_passes()
