"""What can be checked of debian/ without building it. tests/packages/check.sh does the rest."""
import re

from support.paths import SOURCES

# Every Debian build has these, or gets them with Meson.
GIVEN = {"gcc", "libc6-dev", "ninja-build"}
PACKAGING = {"debhelper-compat", "dh-sequence-installsysusers"}


def named_in(field):
    """By that field of any paragraph of debian/control."""
    control = (SOURCES / "debian/control").read_text()
    lists = "".join(re.findall(rf"^{field}:\n((?: .*\n)+)", control, re.MULTILINE))
    return set(re.findall(r"^ ([a-z][\w.+-]+)", lists, re.MULTILINE))


def test_the_packages_ask_for_what_building_and_running_need():
    listed = set((SOURCES / ".ci/packages.txt").read_text().split()) - GIVEN
    building = named_in("Build-Depends")
    assert building - listed == PACKAGING
    assert {name for name in listed if name.endswith("-dev")} - building == set()
    assert listed - building - named_in("Depends") - named_in("Recommends") == set()


def test_the_packages_have_the_version_of_the_program(roda):
    version = re.match(r"roda \((.*?)\)", (SOURCES / "debian/changelog").read_text())[1]
    assert roda.run("--version").stdout == f"roda {version}\n"
