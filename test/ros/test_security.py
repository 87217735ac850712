# ruff: noqa: E402
"""The SROS 2 policy against what the real nodes open."""

import fnmatch
from collections import defaultdict
from xml.etree import ElementTree

from support.fleet import scenario_of
from support.ros import ROOT, needs, require_ros

require_ros()

from support.ros_fleet import Fleet

FOLDER = ROOT / "config" / "security"


def children(element):
    """Yield an element's children, with those of each included file in the include's place."""
    for child in element:
        if child.tag.endswith("}include"):
            yield from children(ElementTree.parse(FOLDER / child.get("href")).getroot())
        else:
            yield child


def allowed(enclave):
    """Return the full name patterns by verb, such as publish."""
    profile = ElementTree.parse(FOLDER / "policy.xml").find(
        f".//enclave[@path='{enclave}']//profile"
    )
    namespace, patterns = profile.get("ns").rstrip("/"), defaultdict(set)
    for rules in children(profile):
        (verb,) = rules.attrib
        for rule in children(rules):
            name = rule.text.replace("~", profile.get("node"))
            patterns[verb].add(name if name.startswith("/") else f"{namespace}/{name}")
    return patterns


def opened(node):
    return {
        "publish": {"/rosout", *(each.topic_name for each in node.publishers)},
        "subscribe": {each.topic_name for each in node.subscriptions},
        "reply": {each.service_name for each in node.services},
    }


def permits(patterns, name):
    return any(fnmatch.fnmatchcase(name, pattern) for pattern in patterns)


def test_each_node_gets_what_it_opens_and_nothing_of_another_robots(probe, tmp_path):
    fleet = Fleet(probe, tmp_path, scenario_of())
    agents = [fleet.agent("r1"), fleet.agent("r2", pose_source="topic"), fleet.agent("r3")]
    for node in (fleet.planner, *agents):
        rules = allowed(node.get_fully_qualified_name())
        for verb, names in opened(node).items():
            assert [name for name in names if not permits(rules[verb], name)] == []

    planner, first = allowed("/planner"), allowed("/r1/agent")
    for verb, names in opened(agents[1]).items():
        assert not [
            name for name in names if name.startswith("/r2/") and permits(first[verb], name)
        ]
    for name in ("/r1/mission", "/fleet_control"):
        assert not permits(first["publish"], name)
    assert first["request"] == {"/r1/dock", "/r1/undock"}
    assert not permits(planner["publish"], "/r1/cmd_vel")
    for verb in ("publish", "subscribe"):
        names = opened(fleet.planner)[verb]
        assert [rule for rule in planner[verb] if not fnmatch.filter(names, rule)] == []


@needs("sros2")
def test_sros2_accepts_the_policy():
    from sros2.policy import load_policy

    policy = load_policy(FOLDER / "policy.xml")
    assert "cmd_vel" in policy.xpath("//enclave[@path='/r1/agent']//topics[@publish]/topic/text()")
