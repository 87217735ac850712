"""Network namespaces joined by a bridge, as stand-ins for computers on one network.

None has a name or a way out. Each lives only as long as the process that holds it.
"""

import subprocess
from contextlib import ExitStack

ON_THE_NETWORK = (
    *("env", "-u", "FASTRTPS_DEFAULT_PROFILES_FILE", "-u", "FASTDDS_DEFAULT_PROFILES_FILE"),
    *("ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET", "FASTDDS_BUILTIN_TRANSPORTS=UDPv4"),
)
"""Goes before a command in a namespace. Shared memory would reach across, so only UDP is used."""


class Network(ExitStack):
    def _namespace(self):
        holder = self.enter_context(
            subprocess.Popen(
                ["unshare", "--net", "sh", "-c", "echo ready; exec cat"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
            )
        )
        if (answer := holder.stdout.readline().strip()) != "ready":
            raise OSError(answer)
        return holder.pid

    def build(self, hosts):
        """Make a namespace for each host. Raise OSError where this computer does not allow it."""
        self._holders = {name: self._namespace() for name in ("switch", *hosts)}
        self._ip("switch", "link add switch up type bridge mcast_snooping 0")
        for number, host in enumerate(hosts, 1):
            peer = f"peer name eth0 netns {self._holders[host]}"
            self._ip("switch", f"link add name to_{host} up type veth {peer}")
            self._ip(host, f"address add 10.77.0.{number}/24 dev eth0")
            self._ip(host, "link set lo up")
            self._ip(host, "link set eth0 up")
            self._ip(host, "route add 224.0.0.0/4 dev eth0")
            self.heal(host)

    def on(self, host, command):
        return ["nsenter", "--net", "--target", str(self._holders[host]), *command]

    def cut(self, host):
        """Drop all of a host's packets, while its own interface stays up."""
        self._ip("switch", f"link set to_{host} nomaster")

    def heal(self, host):
        self._ip("switch", f"link set to_{host} master switch")

    def _ip(self, host, words):
        result = subprocess.run(
            self.on(host, ["ip", *words.split()]), capture_output=True, text=True
        )
        if result.returncode:
            raise OSError(f"ip {words}: {result.stderr.strip()}")
