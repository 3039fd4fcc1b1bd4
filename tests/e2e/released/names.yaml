# Released names. A text is a list of words.
flags:
  rtu2mqtt: --help --version -h
  rtu2mqtt run:
    --config --help --log-level --log-level=debug --log-level=error --log-level=info --log-level=warning --trace -c -h
  rtu2mqtt check: --config --help --json -c -h
  rtu2mqtt maps: --config --help --json -c -h
  rtu2mqtt import:
    --address --base --base=0 --base=1 --base=40000 --base=40001 --decimal-mark --decimal-mark=comma
    --decimal-mark=point --gain --gain=divides --gain=multiplies --help --hub --json --name --order --order=abcd
    --order=badc --order=cdab --order=dcba --output --radix --radix=10 --radix=16 --table --table=coil --table=discrete
    --table=holding --table=input -h -o
  rtu2mqtt scan:
    --addresses --baud --data-bits --direction --echo --help --json --map-dir --parity --port --protocol --silence
    --stop-bits --thorough --timeout --trace -a -b -h -p
  rtu2mqtt read:
    --address --baud --config --csv --data-bits --direction --echo --help --interval --json --map --option --parity
    --port --protocol --raw --record --silence --stop-bits --timeout --trace --watch -a -b -c -h -m -p -w
  rtu2mqtt write:
    --address --assign-address --baud --config --data-bits --direction --dry-run --echo --help --json --map --option
    --parity --port --protocol --record --silence --stop-bits --timeout --trace --yes -a -b -c -h -m -n -p
  rtu2mqtt simulate:
    --address --baud --changing --config --fault-rate --faults --help --link --log --map --no-wire-time --off --option
    --reply-delay --seed --values --values=address --values=plausible -c -h
faults: late doubled torn corrupt foreign wrong_length noise silent bursts babble all
topics:
  rtu2mqtt/availability: {qos: 1, retained: true, payload: "online"}
  rtu2mqtt/health: {qos: 0, retained: true,
    keys: connects telemetry_waiting telemetry_dropped buffer_bytes buffer load_bus}
  rtu2mqtt/instance: {qos: 0, retained: true, keys: id version connection has_twin}
  rtu2mqtt/tank/availability: {qos: 1, retained: true, payload: "online"}
  rtu2mqtt/tank/health: {qos: 0, retained: true, keys: requests timeouts crc_errors exceptions reply_time}
  rtu2mqtt/tank/level/state: {qos: 0, retained: true, payload: "21.5"}
  rtu2mqtt/tank/limit/state: {qos: 0, retained: true, payload: "51"}
  rtu2mqtt/tank/polling/state: {qos: 0, retained: true, payload: "ON"}
  rtu2mqtt/tank/result: {qos: 1, retained: false, keys: status reason values}
  rtu2mqtt/tank/telemetry: {qos: 1, retained: false, keys: ts seq level limit}
entities:
  - homeassistant/number/rtu2mqtt/tank-limit/config rtu2mqtt-tank-limit
  - homeassistant/sensor/rtu2mqtt/BRIDGE-HEALTH_buffer/config rtu2mqtt-BRIDGE-HEALTH_buffer
  - homeassistant/sensor/rtu2mqtt/BRIDGE-HEALTH_buffer_bytes/config rtu2mqtt-BRIDGE-HEALTH_buffer_bytes
  - homeassistant/sensor/rtu2mqtt/BRIDGE-HEALTH_connects/config rtu2mqtt-BRIDGE-HEALTH_connects
  - homeassistant/sensor/rtu2mqtt/BRIDGE-HEALTH_load_bus/config rtu2mqtt-BRIDGE-HEALTH_load_bus
  - homeassistant/sensor/rtu2mqtt/BRIDGE-HEALTH_telemetry_dropped/config rtu2mqtt-BRIDGE-HEALTH_telemetry_dropped
  - homeassistant/sensor/rtu2mqtt/BRIDGE-HEALTH_telemetry_waiting/config rtu2mqtt-BRIDGE-HEALTH_telemetry_waiting
  - homeassistant/sensor/rtu2mqtt/tank-HEALTH_crc_errors/config rtu2mqtt-tank-HEALTH_crc_errors
  - homeassistant/sensor/rtu2mqtt/tank-HEALTH_exceptions/config rtu2mqtt-tank-HEALTH_exceptions
  - homeassistant/sensor/rtu2mqtt/tank-HEALTH_reply_time/config rtu2mqtt-tank-HEALTH_reply_time
  - homeassistant/sensor/rtu2mqtt/tank-HEALTH_requests/config rtu2mqtt-tank-HEALTH_requests
  - homeassistant/sensor/rtu2mqtt/tank-HEALTH_timeouts/config rtu2mqtt-tank-HEALTH_timeouts
  - homeassistant/sensor/rtu2mqtt/tank-level/config rtu2mqtt-tank-level
  - homeassistant/switch/rtu2mqtt/tank-polling/config rtu2mqtt-tank-polling
entity_below_works/hall.1: homeassistant/sensor/works_hall_1-e1713328/tank-level/config works_hall_1-e1713328-tank-level
routes:
  /: text/html
  /index.html: text/html
  /api/status: application/json
  /healthz: application/json
  /metrics: text/plain
metrics:
  - rtu2mqtt_broker_connected gauge
  - rtu2mqtt_broker_connected{}
  - rtu2mqtt_broker_connects_total counter
  - rtu2mqtt_broker_connects_total{}
  - rtu2mqtt_broker_published_total counter
  - rtu2mqtt_broker_published_total{}
  - rtu2mqtt_buffer_bytes gauge
  - rtu2mqtt_buffer_bytes{}
  - rtu2mqtt_buffer_failing gauge
  - rtu2mqtt_buffer_failing{}
  - rtu2mqtt_build_info gauge
  - rtu2mqtt_build_info{version}
  - rtu2mqtt_commands_total counter
  - rtu2mqtt_commands_total{status}
  - rtu2mqtt_device_crc_errors_total counter
  - rtu2mqtt_device_crc_errors_total{device,line}
  - rtu2mqtt_device_exceptions_total counter
  - rtu2mqtt_device_exceptions_total{device,line}
  - rtu2mqtt_device_online gauge
  - rtu2mqtt_device_online{device,line}
  - rtu2mqtt_device_other_errors_total counter
  - rtu2mqtt_device_other_errors_total{device,line}
  - rtu2mqtt_device_paused gauge
  - rtu2mqtt_device_paused{device,line}
  - rtu2mqtt_device_reply_seconds summary
  - rtu2mqtt_device_reply_seconds_count{device,line}
  - rtu2mqtt_device_reply_seconds_sum{device,line}
  - rtu2mqtt_device_requests_total counter
  - rtu2mqtt_device_requests_total{device,line}
  - rtu2mqtt_device_timeouts_total counter
  - rtu2mqtt_device_timeouts_total{device,line}
  - rtu2mqtt_line_demand_ratio gauge
  - rtu2mqtt_line_demand_ratio{line}
  - rtu2mqtt_line_load_ratio gauge
  - rtu2mqtt_line_load_ratio{line}
  - rtu2mqtt_line_missed_deadlines_total counter
  - rtu2mqtt_line_missed_deadlines_total{line}
  - rtu2mqtt_line_open gauge
  - rtu2mqtt_line_open{line}
  - rtu2mqtt_point_value gauge
  - rtu2mqtt_point_value{device,point,unit}
  - rtu2mqtt_point_value{device,point}
  - rtu2mqtt_responsive gauge
  - rtu2mqtt_responsive{}
  - rtu2mqtt_telemetry_dropped_total counter
  - rtu2mqtt_telemetry_dropped_total{}
  - rtu2mqtt_telemetry_waiting gauge
  - rtu2mqtt_telemetry_waiting{}
