"""What every command shares: help, misuse, the manual pages and completion."""
import re
import shlex
import subprocess

import pytest

from support.programs import BUILD, SOURCE, TICKVOL, TICKVOLD, tickvol

COMMANDS = re.findall(r"^  (\w+)   ", tickvol("--help").stdout, re.M)
MADE = BUILD / "conf" / "packaging"


def flags_of(command):
    return re.findall(r"^  (--[\w-]+)", tickvol(command, "--help").stdout, re.M)


def rendered(page):
    done = subprocess.run(["man", "--warnings", "-E", "ascii", "-l", MADE / page],
                          capture_output=True, text=True, check=True)
    assert not done.stderr
    return done.stdout


def completions(*words, cwd=None):
    script = (f"source {shlex.quote(str(MADE / 'tickvol.bash'))}; COMP_WORDS=(tickvol \"$@\"); "
              'COMP_CWORD=$#; _tickvol; printf "%s\\n" "${COMPREPLY[@]}"')
    return subprocess.check_output(["bash", "-c", script, "bash", *words], text=True,
                                   cwd=cwd).splitlines()


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example_and_completion_knows_each_flag(command):
    text = tickvol(command, "--help").stdout
    assert text == tickvol("help", command).stdout
    assert f"tickvol {command}" in text.split("Example:")[1]
    assert completions(command, "--") == [*flags_of(command), "--help"]


def test_examples_and_docs_use_only_flags_that_exist():
    known = {command: {*flags_of(command), "--help"} for command in COMMANDS}
    texts = [tickvol(command, "--help").stdout.split("Example:")[1] for command in COMMANDS]
    texts += [path.read_text() for path in [*SOURCE.glob("*.md"), *SOURCE.glob("docs/*.md")]]
    for command, rest in re.findall(r"\btickvol (\w+)([^|`\n]*)", "\n".join(texts)):
        if command in known:
            assert set(re.findall(r" (--[\w-]+)", rest)) <= known[command], command + rest


def test_the_manuals_cover_every_flag_and_option():
    page = rendered("tickvol.1")
    assert {"feed", "watch", "status", "filter", "keygen"} <= set(COMMANDS)
    for command in COMMANDS:
        assert f"tickvol {command}" in page and all(flag in page for flag in flags_of(command))
    usage = subprocess.check_output([TICKVOLD, "--help"], text=True)
    names = re.findall(r"^  (\w+\.\w+) = ", usage, re.M)
    page = rendered("tickvold.8")
    assert len(names) > 20 and all(name.removeprefix("instrument.") in page for name in names)
    assert all(flag in page for flag in re.findall(r"\[(--[\w-]+)", usage))


def test_completion_of_commands_values_and_files(tmp_path):
    (tmp_path / "my ticks.csv").touch()
    assert completions("re") == [command for command in COMMANDS if command.startswith("re")]
    assert completions("history", "--format", "") == ["csv", "json"]
    assert completions("filter", "--set", "mo") == ["model="]
    assert completions("feed", "--strict", "my", cwd=tmp_path) == ["my ticks.csv"]
    subprocess.run(["shellcheck", MADE / "tickvol.bash"], check=True)


@pytest.mark.parametrize("words, message", [
    ([], "give a command"),
    (["staus"], "did you mean status?"),
    (["feed"], "feed needs FILE"),
    (["feed", "x", "--sped", "2"], "did you mean --speed?"),
    (["feed", "x", "--speed"], "--speed needs a value"),
    (["feed", "x", "--speed=fast"], '--speed takes a number, not "fast"'),
    (["feed", "x", "--strict=1"], "takes no value"),
    (["help", "--format", "pdf"], "text|man|bash"),
    (["help", "feed", "watch"], 'unexpected argument "watch"'),
    (["help", "--", "--help"], "unknown command"),
    (["simulate", "--set", "modle=baili"], "model"),
    (["simulate", "--set", "model"], "KEY=VALUE"),
    (["\x1b[2J\u009b"], 'unknown command "?[2J?"'),
])
def test_misuse_exits_with_2_and_says_what_was_meant(words, message):
    done = tickvol(*words, status=2)
    assert message in done.stderr and not done.stdout


def test_a_failure_to_write_is_a_failure():
    with open("/dev/full", "w") as full:
        done = subprocess.run([TICKVOL, "--help"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and "cannot write" in done.stderr
