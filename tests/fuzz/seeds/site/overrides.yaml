map_dirs: [.]
x-common: &common {line: bus, interval: 200ms, slow_interval: 1min}
lines:
  bus: {port: /dev/ttyUSB0, protocol: ascii, baud: 9600, parity: E, data_bits: 7, stop_bits: 2, echo: true, direction: rts}
devices:
  one:
    <<: *common
    address: 1
    map: guarded
    writable: [run, "l*", reset]
    modbus: {timeout: 2s}
    points:
      low: {min: 1, max: 6, refuse_when: {run: running}}
      level: {interval: 1s, invalid: {0: none}}
  two: {<<: *common, address: 2, map: templated, options: {decimals: 1, password: "${NUMBER}"}}
groups: {both: [one, two]}
