# Three robots inspect an office's plant on weeknights, and take turns to charge.
# The server room needs a thermal picture every two minutes, and each office a look every fifteen.
version: 1
task: patrol
map: maps/office.yaml
timezone: Europe/Berlin
hours:
  - {days: [mon, tue, wed, thu, fri], from: "22:00", to: "06:00"}
patrol: {max_period: 900}  # for the points that have no limit of their own
robot: {speed: 0.4, radius: 0.2, turn_rate: 1.5, acceleration: 0.8, endurance: 7200, charge_time: 2400}
robots:
  - {name: r1, x: 15.0, y: 7.9, yaw: 3.14}
  - {name: r2, x: 18.0, y: 7.9, yaw: 0}
  - {name: r3, x: 21.0, y: 7.9, yaw: 0}
chargers:
  - {name: dock, x: 10.4, y: 3.0, yaw: -1.57}
points:
  - {name: server_room, x: 20.4, y: 11.6, max_period: 120, yaw: 1.57, dwell: 5, action: thermal}
  - {name: laboratory, x: 24.6, y: 5.2, max_period: 120, yaw: -1.57, dwell: 5, action: thermal}
  - {name: front_door, x: 18.0, y: 2.2, max_period: 240, yaw: -1.57, dwell: 3, action: photo}
  - {name: fire_exit, x: 1.0, y: 15.8, max_period: 360, yaw: 3.14, dwell: 3, action: photo}
  - {name: kitchen, x: 31.8, y: 18.1, max_period: 360, yaw: 1.57, dwell: 5, action: thermal}
  - {name: south_windows, x: 4.2, y: 2.9}
  - {name: west_windows, x: 0.9, y: 9.0}
  - {name: office_1, x: 3.4, y: 18.8}
  - {name: office_2, x: 6.0, y: 18.8}
  - {name: office_3, x: 10.5, y: 18.8}
  - {name: meeting_room, x: 17.6, y: 18.4}
  - {name: boardroom, x: 23.3, y: 17.9}
  - {name: archive, x: 25.0, y: 13.2}
  - {name: workshop, x: 34.2, y: 12.6}
  - {name: goods_store, x: 32.9, y: 8.4}
