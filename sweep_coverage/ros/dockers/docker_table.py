"""Every docker, by the name that the ``dock`` parameter takes. Each is imported only if chosen."""

NO_DOCKER = "none"
DOCKERS = {
    "nav2": "sweep_coverage.ros.dockers.nav2:Nav2Docker",
    "create3": "sweep_coverage.ros.dockers.create3:Create3Docker",
    "trigger": "sweep_coverage.ros.dockers.trigger:TriggerDocker",
}
