# Five robots watch an office's fire risks while its alarm is off.
# Weights rank the risks. The thermal cameras reach 7 m, and not through walls.
# The cover holds with each robot up to 0.1 m off its post, the default of sensing.tolerance.
version: 1
task: place
map: maps/office.yaml
sensing: {range: 7}
robot: {speed: 0.5, radius: 0.2, turn_rate: 1.5, acceleration: 0.8, max_travel: 25}
robots:
  - {name: r1, x: 13.5, y: 7.9, yaw: 3.14}
  - {name: r2, x: 15.0, y: 7.9, yaw: 3.14}
  - {name: r3, x: 18.0, y: 7.9, yaw: 0}
  - {name: r4, x: 21.0, y: 7.9, yaw: 0}
  - {name: r5, x: 22.5, y: 7.9, yaw: 0, max_travel: 8}  # low on charge
points:
  - {name: server_rack, x: 21.5, y: 12.0, weight: 5}
  - {name: fuse_board, x: 21.0, y: 8.8, weight: 3}
  - {name: fume_cupboard, x: 27.5, y: 3.2, weight: 4}
  - {name: soldering_bench, x: 32.2, y: 11.8, weight: 3}
  - {name: battery_chargers, x: 34.6, y: 13.0, weight: 4}
  - {name: cardboard_store, x: 32.9, y: 8.4, weight: 2}
  - {name: cooker, x: 31.0, y: 21.0, weight: 4}
  - {name: toaster, x: 28.6, y: 20.8, weight: 2}
  - {name: lift_motor, x: 12.8, y: 15.0, weight: 3}
  - {name: printer, x: 9.5, y: 16.0}
  - {name: heater, x: 10.5, y: 18.8, weight: 2}
  - {name: desk_sockets_north, x: 7.2, y: 13.0}
  - {name: desk_sockets_south, x: 7.2, y: 9.0}
  - {name: paper_store, x: 10.4, y: 4.6, weight: 2}
  - {name: reception_desk, x: 18.0, y: 6.0}
  - {name: projector, x: 23.3, y: 17.9}
