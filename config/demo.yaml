# The site of scripts/demo: five instruments on three lines. The script fills in the ${...} placeholders,
# and `rtu2mqtt simulate` serves each line on a pty at its `port`.
mqtt:
  url: mqtt://127.0.0.1:${DEMO_MQTT_PORT}
http:
  listen: 127.0.0.1:${DEMO_HTTP_PORT}
  allowed_hosts: [localhost]

lines:
  water:
    port: ${DEMO_FOLDER}/water
    baud: 38400
    parity: none
  # The kiln's regulator needs 50 ms between all frames of its line, so it shares it with a one-request instrument.
  furnace:
    port: ${DEMO_FOLDER}/furnace
    baud: 9600
    parity: even
  # The analyser may take 10 s to answer, so it has a line to itself.
  gas:
    port: ${DEMO_FOLDER}/gas
    baud: 19200
    parity: none

devices:
  booster:
    line: water
    address: 1
    map: xylem-hydrovar-hvl
    writable: [polling, run, "ramp_*", required_value_1]
  dosing:
    line: water
    address: 2
    map: hanna-hi520
    writable: [polling, "ch1_setpoint1_*"]
  conductivity:
    line: furnace
    address: 1
    map: icon-c400
    options: {measures: ec, unit: µS/cm}
  kiln:
    line: furnace
    address: 2
    map: hth8-htindustry
    options: {temperature_unit: °C}
    writable: [setpoint, start_program, stop_program]
  analyser:
    line: gas
    address: 1
    map: h2scan-hy-optima-5330
    writable: ["aout_*"]
