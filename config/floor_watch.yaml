# Three robots see the whole office floor, and read two gauges on its walls.
version: 1
task: patrol
map: maps/office.yaml
robot: {speed: 0.5, radius: 0.2, turn_rate: 1.5, acceleration: 0.8}
robots:
  - {name: r1, x: 15.0, y: 7.9, yaw: 3.14}
  - {name: r2, x: 18.0, y: 7.9, yaw: 0}
  - {name: r3, x: 21.0, y: 7.9, yaw: 0}
area: {within: 4}  # every part of the floor, from up to 4 m away
points:
  - {name: thermostat, x: 0.0, y: 12.0, within: 3}  # seen in passing
  - {name: gas_meter, x: 36.0, y: 8.8, within: 2, dwell: 3, action: photo}  # faced from a stop
