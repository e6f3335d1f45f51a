"""A real Slurm on this machine, from Debian's packages. All its files are in one folder."""

import os
import socket
import subprocess
from contextlib import suppress

import psutil

from racing._targets.process_tree import kill_tree, new_mark
from tests.backends.ray.nodes import free_port
from tests.scenes import wait_until

NODES = ("first", "second")
# No cgroups and no affinity: such a Slurm neither confines a job nor finds its daemons.
_CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={port}
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket,cred_expire=10
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
GresTypes=gpu
ReturnToService=2
MessageTimeout=60
StateSaveLocation={folder}/state
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdSpoolDir={folder}/spool-%n
SlurmdPidFile={folder}/%n.pid
PartitionName=all Nodes=ALL Default=YES State=UP
"""
_NODE = (
    "NodeName={} NodeHostname={} NodeAddr=127.0.0.1 Port={} CPUs=4 RealMemory=4000 Gres=gpu:toy:3\n"
)


class Slurm:
    def __init__(self, folder):
        self._folder, self._daemons = folder, {}
        host = socket.gethostname().partition(".")[0]
        text = _CONFIGURATION.format(host=host, port=free_port(), folder=folder)
        text += "".join(_NODE.format(name, host, free_port()) for name in NODES)
        (folder / "slurm.conf").write_text(text)
        for number in range(3):  # empty files stand for the devices
            (folder / f"gpu{number}").touch()
        (folder / "gres.conf").write_text(f"Name=gpu Type=toy File={folder}/gpu[0-2]\n")
        self.environment = os.environ | {"SLURM_CONF": str(folder / "slurm.conf")}

    def start(self):
        (key := self._folder / "munge.key").touch(mode=0o600)
        key.write_bytes(os.urandom(128))
        files = ("key-file", "pid-file", "seed-file")
        flags = [f"--{name}={self._folder}/munge.{name.partition('-')[0]}" for name in files]
        self._start("munged", "munged", "-F", "-f", f"--socket={self._folder}/munge.socket", *flags)
        wait_until((self._folder / "munge.socket").exists)
        self._start("slurmctld", "slurmctld", "-D")
        for name in NODES:
            self.start_node(name)

    def start_node(self, name):
        self._start(name, "slurmd", "-D", "-N", name)
        wait_until(lambda: self("sinfo", "-h", "-n", name, "-o", "%t") == "idle")

    def lose_node(self, name):
        """As in a power cut. Slurm itself would take five minutes to notice."""
        self._kill(name)
        for process in self.job_processes(SLURMD_NODENAME=name):
            for each in (process, *(x for x in process.parents() if x.name() == "slurmstepd")):
                with suppress(psutil.Error):
                    each.kill()
        self("scontrol", "update", f"NodeName={name}", "State=DOWN", "Reason=lost")

    def job_processes(self, **variables):
        """All that jobs of this Slurm have started and that is alive, daemons included."""
        wanted = variables | {"SLURM_CONF": self.environment["SLURM_CONF"]}
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                environment = process.environ()
                if "SLURM_JOB_ID" in environment and wanted.items() <= environment.items():
                    found.append(process)
        return found

    def stop(self):
        for name in reversed([*self._daemons]):
            self._kill(name)

    def __call__(self, *command, **variables):
        done = subprocess.run(
            [*map(str, command)], env=self.environment | variables, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def _start(self, name, *command):
        mark = new_mark()
        with (self._folder / f"{name}.log").open("a") as log:
            environment = self.environment | {mark: "1"}
            process = subprocess.Popen(
                command, env=environment, stdout=log, stderr=log, start_new_session=True
            )
        self._daemons[name] = process, mark

    def _kill(self, name):
        process, mark = self._daemons.pop(name)
        kill_tree(process.pid, mark)
        process.wait()
