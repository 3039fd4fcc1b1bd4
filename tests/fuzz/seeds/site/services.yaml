mqtt: {url: "mqtts://[::1]:8883", base_topic: a/b, username: me, password: "${SECRET}", keep_alive: 5s, tls: {verify_host: no}}
homeassistant: {enabled: true, discovery_prefix: ha}
telemetry: {min_interval: 1.5 s, enums: codes, buffer: buffer.db, buffer_size: 64kB}
http: {listen: "127.0.0.1:9502"}
map_dirs: [.]
lines:
  a: {port: "tcp://gateway:502"}
  b: {host: "gateway:4001", protocol: rtu_over_tcp, baud: 0x2580}
devices:
  one: {line: a, address: "${NUMBER}", map: types}
