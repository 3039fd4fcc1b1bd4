# With site-tls.yaml, this uses every released key and fixed word of a site file.
x-anchors: &serial {baud: 19200, stop_bits: 2, data_bits: 8, echo: yes}
mqtt: {url: "mqtt://127.0.0.1:1883", base_topic: works/hall, client_id: hall, username: bridge, password: "${PASSWORD}",
       keep_alive: 10 sec}
homeassistant: {enabled: on, discovery_prefix: discovery}
telemetry: {enabled: true, min_interval: 500ms, enums: labels, buffer: buffer.db, buffer_size: 64kB}
http: {listen: "127.0.0.1:8080"}
map_dirs: [maps]
lines:
  a: {<<: *serial, port: tty-a, protocol: rtu, parity: none, direction: adapter}
  b: {port: tty-b, protocol: ascii, data_bits: 7, parity: even, direction: kernel, echo: no}
  c: {port: tty-c, parity: odd, direction: kernel_inverted, echo: off}
  d: {port: tty-d, parity: N, direction: rts, echo: false}
  e: {port: tty-e, parity: E, direction: rts_inverted}
  f: {port: tty-f, parity: O, protocol: RTU}
  g: {host: "127.0.0.1:5021", protocol: tcp}
  h: {host: "127.0.0.1:5022", protocol: rtu_over_tcp}
  i: {port: "tcp://127.0.0.1:5023"}
  j: {port: "rtu+tcp://127.0.0.1:5024"}
devices:
  first:
    line: a
    address: 0x0A
    map: every-key
    name: The first
    interval: 1.5s
    slow_interval: 2min
    resume_after: 1h
    command_expiry: 5s
    options: {password: 1234, medium: water}
    writable: [polling, "set*", recipe]
    modbus: {functions: [1, 2, 3, 4, 5, 6, 15, 16, 43], max_read: 32, max_write: 8, max_gap: 1, timeout: 2s, silence: 5ms}
    points: {setpoint: {min: 2, max: 6}}
  second: {line: a, address: 2, map: extended, options: {medium: oil}}
groups: {both: [first, second]}
