"""A box with Roda installed and a real systemd as its first process, in namespaces of its own.

Its users are a range of ids that own nothing on this machine. It has its own /etc, /var, /run, /dev
and network, so it sees none of this machine's units, users, buses or journal. It takes root.
"""
import contextlib
import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from support.paths import BUILD
from support.peer import PATIENCE, WORK_PATIENCE
from support.receiver import Lines, await_exit

FIRST_ID = 1_500_000_000
PREFIX = Path("/usr/local")
CGROUP_PREFIX = "roda-test-"
UNIT = "roda-formatter.service"
USERS = {"root": 0, "messagebus": 100, "member": 1000, "stranger": 1001, "nobody": 65534}
PATH = "/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"
# Stand-ins for hardware, which are really /dev/null, and the groups that udev would give them.
DEVICES = {"dri/renderD128": "render", "input/event0": "input", "snd/timer": "audio"}
BORROWED = ["/etc/alternatives", "/etc/fonts", "/etc/ld.so.cache", "/etc/os-release",
            "/var/cache/fontconfig"]

EARLY = "[Unit]\nDefaultDependencies=no\n"
TARGETS = {f"{name}.target": EARLY for name in ["basic", "shutdown", "sysinit"]}
SYSTEM_UNITS = {
    **TARGETS,
    "box.target": EARLY + "Wants=ready.service\n",
    "ready.service": EARLY + """Requires=dbus.service systemd-journald.service
        After=dbus.service systemd-journald.service
        [Service]
        ExecStart=/bin/echo ready
        StandardOutput=file:/srv/.ready""",
    "dbus.socket": EARLY + "[Socket]\nListenStream=/run/dbus/system_bus_socket",
    "dbus.service": EARLY + """Requires=dbus.socket
        [Service]
        Type=notify
        NotifyAccess=main
        ExecStart=/usr/bin/dbus-daemon --system --address=systemd: --nofork --nopidfile \
            --systemd-activation""",
    "systemd-journald.socket": EARLY + """[Socket]
        ListenDatagram=/run/systemd/journal/socket
        ListenStream=/run/systemd/journal/stdout
        PassCredentials=yes
        SocketMode=0666""",
    "systemd-journald.service": EARLY + """Requires=systemd-journald.socket
        After=systemd-journald.socket
        [Service]
        Type=notify
        ExecStart=/lib/systemd/systemd-journald
        FileDescriptorStoreMax=64
        StandardOutput=null""",
    "manager.service": f"""[Service]
        Type=notify
        User=member
        Delegate=yes
        # It has no exit.target, so it would wait out the time limit for stopping.
        KillSignal=SIGKILL
        RuntimeDirectory=user/1000
        RuntimeDirectoryMode=0700
        Environment=XDG_RUNTIME_DIR=/run/user/1000 SYSTEMD_GENERATOR_PATH=
        Environment=SYSTEMD_ENVIRONMENT_GENERATOR_PATH=
        Environment=SYSTEMD_UNIT_PATH=/etc/systemd/user:{PREFIX}/lib/systemd/user
        ExecStart=/lib/systemd/systemd --user --unit=basic.target""",
}
USER_UNITS = {
    **TARGETS,
    "basic.target": EARLY + "Requires=dbus.socket\nAfter=dbus.socket\n",
    "dbus.socket": EARLY + "[Socket]\nListenStream=%t/bus",
    "dbus.service": EARLY + """Requires=dbus.socket
        [Service]
        Type=notify
        NotifyAccess=main
        ExecStart=/usr/bin/dbus-daemon --session --address=systemd: --nofork --nopidfile \
            --systemd-activation""",
}

# As root, in a new mount namespace; then as the box's root, once the test has mapped its users.
ENTER = f"""
set -e
echo $$ > "$2/cgroup.procs"
for folder in etc var srv; do mount --bind "$1/$folder" /$folder; done
mount --bind "$1/stage{PREFIX}" {PREFIX}
mount -t tmpfs -o mode=755 tmpfs "$1/dev"
cd "$1/dev"
cp -a /dev/null /dev/zero /dev/full /dev/random /dev/urandom /dev/tty /dev/fd /dev/std* .
mkdir shm pts dri input snd
mount -t devpts -o newinstance devpts pts
ln -s pts/ptmx ptmx
echo "$3" | while read -r node group; do
    mknod -m 660 $node c 1 3
    chgrp $(({FIRST_ID} + $(getent group $group | cut -d: -f3))) $node
done
cd /
mount --rbind "$1/dev" /dev
exec setpriv --reuid={FIRST_ID} --regid={FIRST_ID} --clear-groups unshare --user sh -c '
    echo unshared; read mapped
    exec setpriv --pdeathsig KILL unshare --cgroup --mount --pid --net --ipc --uts --kill-child \
        --mount-proc sh /etc/boot'
"""
BOOT = f"""
set -e
for folder in /run /tmp /dev/shm /sys/fs/cgroup; do mount -t tmpfs tmpfs $folder; done
chmod 755 /run
mount -t cgroup2 cgroup2 /sys/fs/cgroup
export container=roda-test SYSTEMD_GENERATOR_PATH= SYSTEMD_ENVIRONMENT_GENERATOR_PATH=
export SYSTEMD_UNIT_PATH=/etc/systemd/system:{PREFIX}/lib/systemd/system
exec /lib/systemd/systemd --system --unit=box.target --log-target=journal --show-status=no
"""


def own_cgroup():
    """The folder of this process's group in the cgroup2 hierarchy, or None."""
    mounts = [line.split()[1] for line in Path("/proc/mounts").read_text().splitlines()
              if line.split()[2] == "cgroup2"]
    groups = [line[len("0::/"):] for line in Path("/proc/self/cgroup").read_text().splitlines()
              if line.startswith("0::/")]
    return Path(mounts[0], groups[0]) if mounts and groups else None


def remove_cgroup(cgroup):
    for folder, _, _ in os.walk(cgroup, topdown=False):
        os.rmdir(folder)


def remove_abandoned_cgroups():
    """A test run that is killed takes its box along, but cannot remove the empty groups."""
    for cgroup in own_cgroup().glob(f"{CGROUP_PREFIX}*"):
        owner = cgroup.name.removeprefix(CGROUP_PREFIX)
        if owner == str(os.getpid()) or not Path("/proc", owner).exists():
            with contextlib.suppress(OSError):
                remove_cgroup(cgroup)


def skip_unless_possible():
    cgroup = own_cgroup()
    options = json.loads((BUILD / "meson-info/intro-buildoptions.json").read_text())
    if [each["value"] for each in options if each["name"] == "prefix"] != [str(PREFIX)]:
        pytest.skip(f"the build's prefix is not {PREFIX}")
    if os.geteuid() != 0 or not cgroup or not os.access(cgroup, os.W_OK):
        pytest.skip("a box needs root, and a cgroup2 hierarchy that can be written in")
    if subprocess.run(["unshare", "-Urmpf", "--mount-proc", "true"]).returncode != 0:
        pytest.skip("a box needs user, mount and process namespaces")


def hand_over(folder):
    """To the box's root."""
    for path in [folder, *folder.rglob("*")]:
        os.lchown(path, FIRST_ID, FIRST_ID)


class Box:
    """Its /etc, /var and /srv are those of `folder`."""

    def __init__(self, folder):
        self.folder = folder
        self._cgroup = own_cgroup() / f"{CGROUP_PREFIX}{os.getpid()}"
        self._cleanup = contextlib.ExitStack()
        self._unread = 0

    def __enter__(self):
        with self._cleanup as cleanup:
            self._install()
            remove_abandoned_cgroups()
            self._cgroup.mkdir()
            cleanup.callback(remove_cgroup, self._cgroup)
            hand_over(self._cgroup)
            self._boot(cleanup)
            follower = cleanup.enter_context(subprocess.Popen(
                self._command(["journalctl", "--follow", "--lines=all", "--all", "--output=json"]),
                stdout=subprocess.PIPE, text=True))
            cleanup.callback(self._kill)
            self._journal = Lines(follower.stdout)
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *failure):
        self._cleanup.close()

    def write(self, path, text):
        file = self.folder / path.lstrip("/")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text + "\n")

    def _install(self):
        subprocess.run(["meson", "install", "-C", BUILD, "--no-rebuild", "--quiet", "--destdir",
                        self.folder / "stage"], check=True)
        for name in ["dev", "srv", "var/tmp", "var/lib", "var/cache", "var/member",
                     "etc/dbus-1/system.d"]:
            (self.folder / name).mkdir(parents=True)
        subprocess.run(["cp", "--archive", "--parents", *BORROWED, self.folder], check=True)
        self.write("/etc/boot", BOOT)
        self.write("/etc/machine-id", os.urandom(16).hex())
        self.write("/etc/passwd", "\n".join(f"{name}:x:{id}:{id}::/var/{name}:/bin/sh"
                                            for name, id in USERS.items()))
        self.write("/etc/group", "\n".join(f"{name}:x:{id}:" for name, id in USERS.items()))
        self.write("/etc/systemd/journald.conf", "[Journal]\nStorage=volatile\nReadKMsg=no")
        for kind, units in [("system", SYSTEM_UNITS), ("user", USER_UNITS)]:
            for name, text in units.items():
                self.write(f"/etc/systemd/{kind}/{name}", text)
        # The steps of docs/installing.md.
        (self.folder / "etc/dbus-1/system.d/tv.roda.Formatter1.conf").symlink_to(
            PREFIX / "share/dbus-1/system.d/tv.roda.Formatter1.conf")
        users = (self.folder / f"stage{PREFIX}/lib/sysusers.d/roda.conf").read_text()
        subprocess.run(["systemd-sysusers", f"--root={self.folder}", "-"], check=True, text=True,
                       input=users + "m member roda\n", capture_output=True)
        (self.folder / "var/run").symlink_to("/run")
        os.mkfifo(self.folder / "srv/.ready")
        for name in ["etc", "var", "srv"]:
            hand_over(self.folder / name)
        os.chown(self.folder / "var/member", FIRST_ID + USERS["member"], FIRST_ID + USERS["member"])

    def _boot(self, cleanup):
        devices = "\n".join(f"{node} {group}" for node, group in DEVICES.items())
        outer = cleanup.enter_context(subprocess.Popen(
            ["unshare", "--mount", "sh", "-c", ENTER, "sh", self.folder, self._cgroup, devices],
            env={"PATH": PATH}, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True))
        cleanup.callback(self._kill)
        assert outer.stdout.readline() == "unshared\n"
        for name in ["uid_map", "gid_map"]:
            Path(f"/proc/{outer.pid}/{name}").write_text(f"0 {FIRST_ID} 65536")
        outer.stdin.close()
        subprocess.run(["cat", self.folder / "srv/.ready"], timeout=PATIENCE, capture_output=True)
        (self._init,) = (self._cgroup / "init.scope/cgroup.procs").read_text().split()

    def processes(self, unit=""):
        """By the pids that they have outside the box."""
        pids = []
        for folder, _, _ in os.walk(self._cgroup):
            with contextlib.suppress(OSError):  # a group goes when its unit stops
                pids += Path(folder, "cgroup.procs").read_text().split() if unit in folder else []
        return list(map(int, pids))

    def _kill(self):
        pids = self.processes()
        # The first process takes the rest along, and its parent is left alive to reap it.
        for pid in self.processes("init.scope") or pids:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        assert not await_exit(pids)

    def _command(self, words, user="root"):
        return ["nsenter", "--all", f"--target={self._init}", "setpriv", f"--reuid={user}",
                f"--regid={user}", "--init-groups", "env", "-i", f"PATH={PATH}", "LANG=C.UTF-8",
                f"XDG_RUNTIME_DIR=/run/user/{USERS[user]}", *map(str, words)]

    def spawn(self, *words, user="root"):
        return subprocess.Popen(self._command(words, user), stdout=subprocess.PIPE, text=True)

    def run(self, *words, user="root", status=0):
        result = subprocess.run(self._command(words, user), capture_output=True, text=True,
                                timeout=2 * PATIENCE)
        assert status in (None, result.returncode), result.stderr + self.log()
        return result

    def show(self, name, unit=UNIT):
        return self.run("systemctl", "show", "--value", f"--property={name}", unit).stdout.strip()

    def entries(self, **fields):
        """Those of the journal so far that have these fields."""
        return [entry for entry in map(json.loads, self._journal.all[self._unread:])
                if fields.items() <= entry.items()]

    def log(self):
        return "".join(f"\n{entry.get('MESSAGE')}" for entry in self.entries()[-40:])

    def wait_for(self, text="", **fields):
        """The first entry since forget() whose message has the text, and that has these fields."""
        def matches(line):
            entry = json.loads(line)
            return text in entry.get("MESSAGE", "") and fields.items() <= entry.items()
        place = self._journal.find(matches, self._unread, WORK_PATIENCE)
        assert place is not None, f"no entry with {text!r} and {fields}:{self.log()}"
        return json.loads(self._journal.all[place])

    def forget(self):
        """Passes over all that has been logged."""
        mark = os.urandom(8).hex()
        self.run("systemd-cat", "echo", mark)
        self._unread = self._journal.find(lambda line: mark in line, self._unread)

    def drop_in(self, name, text):
        self.write(f"/etc/systemd/system/{UNIT}.d/{name}", text)
        self.run("systemctl", "daemon-reload")

    def reset(self):
        self.run("systemctl", "stop", UNIT, "manager.service")
        self.run("systemctl", "reset-failed")
        for name in ["var/lib/roda", "var/member/.local", "etc/roda", "srv/app",
                     f"etc/systemd/system/{UNIT}.d", f"etc/systemd/user/{UNIT}.d"]:
            shutil.rmtree(self.folder / name, ignore_errors=True)
        self.run("systemctl", "daemon-reload")
        self.forget()
