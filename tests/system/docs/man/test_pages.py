"""The manual pages, as groff sets them, hold all that they are made from."""
import re
import subprocess

import pytest

from support.paths import BUILD, SOURCES


def words(text):
    return re.findall(r"[\w-]*\w", text.lower())


def set_page(name):
    result = subprocess.run(["groff", "-man", "-ww", "-Tutf8", "-P-cbou", name],
                            cwd=BUILD / "docs/man", capture_output=True, text=True, check=True)
    assert result.stderr == ""
    return result.stdout


def assert_holds(page, source):
    """Every word, in order."""
    rest = iter(words(page))
    assert [word for word in words(source) if word not in rest] == []


def test_every_verb_has_its_whole_help(roda):
    sections = re.split(r"^   (\S+)$", set_page("roda.1"), flags=re.MULTILINE)
    described = dict(zip(sections[1::2], sections[2::2]))
    assert list(described) == re.findall(r"^  (\S+)", roda.run("--help").stdout, re.MULTILINE)
    assert "play" in described
    for verb, section in described.items():
        run = roda.run(verb, "--help", status=None)
        if run.status == 0:
            assert_holds(section, re.sub(r"^(Usage|Options):", "", run.stdout, flags=re.MULTILINE))
        else:
            assert "leaves it out" in section


def test_the_daemon_has_its_options():
    given = subprocess.run([BUILD / "roda-formatter", "--help"], capture_output=True, text=True)
    assert_holds(set_page("roda-formatter.8"), given.stdout.split("Application Options:")[1])


@pytest.mark.parametrize("page, source", [("roda-formatter.8", "service.md"),
                                          ("roda-settings.conf.5", "configuration.md")])
def test_a_page_of_the_manual_is_all_there(page, source):
    text = (SOURCES / "docs" / source).read_text()
    markup = r"\A# .*|^```.*|\]\(.*?\)|^\|.*\n\|---.*"
    shown = set_page(page)
    assert_holds(shown, re.sub(markup, " ", text, flags=re.MULTILINE))
    assert "**" not in shown and "`" not in shown
