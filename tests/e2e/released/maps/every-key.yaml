# With extended.yaml, this uses every released key and fixed word of a map.
name: Every key
manufacturer: Acme
description: Not a real device
options:
  password: {type: integer, secret: true, min: 0, max: 9999, description: The login}
  factor: {type: number, default: 0.5}
  title: {type: text, default: Level}
  heated: {type: boolean, default: true}
  patience: {type: duration, default: 20s}
  medium: {type: choice, required: true, choices: {water: {unit: L}, oil: {unit: gal}}}
constants: {outputs: 1..2}
modbus: {functions: [1, 2, 3, 4, 5, 6, 8, 15, 16, 43], max_read: 64, max_write: 16, max_gap: 2, timeout: 1s, silence: 2ms}
enums: {units: {0: bar, 1: psi}}
defaults: {table: holding}
points:
  run: {table: coil, address: 0, type: bool, access: rw, safe: "OFF", cancels: [start]}
  door: {table: discrete, address: 0, access: r, category: primary, icon: "mdi:door"}
  level: {table: input, address: 0, type: u16, scale: 0.1, offset: -1, unit: cm, deadband: 0.2, poll: measurement,
          state_class: measurement, device_class: distance, precision: 1, name: Level, description: In the tank}
  probe: {register: 30002, type: i16, invalid: {-32768: no probe}, unknown_when: {door: the door is open}, read_twice: [0],
          interval: 200ms, read_alone: true, enabled: false, category: diagnostic, state_class: none}
  low: {address: 0, type: u8, byte: low}
  high: {address: 0, type: i8, byte: high}
  energy: {address: 1, type: u32, order: abcd, state_class: total_increasing}
  balance: {address: 3, type: i32, order: cdab, state_class: total}
  long_count: {address: 5, type: u64, order: badc}
  long_balance: {address: 9, type: i64, order: dcba}
  ratio: {address: 13, type: f32}
  fine_ratio: {address: 15, type: f64}
  short_digits: {address: 19, type: bcd16}
  digits: {address: 20, type: bcd32}
  model: {address: 22, type: string, length: 2, charset: utf8, poll: once}
  serial: {address: 24, type: string, length: 2, charset: latin1}
  tag: {address: 26, type: string, length: 2, charset: ascii, terminated: true, access: rw}
  today: {address: 28, type: date, layout: YMD-}
  clock: {address: 30, type: time, layout: -hm-, access: rw, verify: false}
  running: {address: 32, type: hours, layout: hhm-}
  firmware: {address: 34, type: version, layout: Vv--}
  status: {address: 36}
  status_signed: {address: 36, type: i16, overlaps: true}
  alarm: {address: 36, bit: 0}
  warning: {address: 36, mask: 0x06}
  phase: {address: 36, bits: 8..11, enum: {0: idle, 1: busy}}
  pressure_unit: {address: 37, enum: units, access: rw, resets_others: true, poll: slow, category: config}
  pressure: {address: 38, unit_from: pressure_unit}
  reading:
    address: 39
    cases:
      - {when: phase == 0, scale: 0.1, offset: 1, unit: °C, device_class: temperature}
      - {when: "bit(status, 1) && !door || abs(min(level, max(floor(ratio), round(ratio)))) > 2^3", unit_from: pressure_unit}
  filling: {address: 46, cases: [{when: phase == 1, enum: {0: empty, 1: full}}]}
  setpoint: {address: 40, access: rw, min: 1, max: 10, raw_range: 0..20, allowed: [1, 2..10], write_if_changed: true,
             refuse_when: {run: stop it first}, write_interval: 1s, session: settings}
  limit: {address: 41, access: rw, dangerous: true, cases: [{when: phase == 0, min: 0, max: 50}]}
  start: {address: 42, access: w, press: 1}
  pin: {address: 43, access: w, secret: true, internal: true}
  remote: {address: 44, access: rw, internal: true}
  slave_address: {address: 45, access: rw, dangerous: true, min: 1, max: 247}
rules: {setpoint < limit: the setpoint must stay below the limit}
blocks:
  - for: {n: <outputs>}
    stride: 10
    if_option: heated
    defaults: {poll: slow}
    points:
      output<n>: {address: 100, access: rw, name: <title> <n>, scale: <factor>, unit: <medium.unit>, if_option: heated,
                  cases: [{when: phase == 1, scale: 2, if_option: heated}]}
    rules: {output<n> < 90: too high}
    blocks: [{points: {output<n>_fault: {address: 101}}}]
access:
  if_option: password
  open: [{write: pin, value: <password>, if_option: password}]
  confirm: remote == 1
  keep_alive: <patience>
  close: [{write: remote, value: 0}]
  refused: check the password
  retry: 10s
sessions:
  settings:
    open: [{write: remote, value: 2}, {expect: remote == 2}]
    commit: [{write: remote, value: 3}, {await: remote == 1, within: 5s}]
    quiet: 1s
    abort: [{write: remote, value: 1}]
records:
  recipe:
    description: The stored recipes
    dangerous: true
    if_option: heated
    defaults: {table: holding}
    index: {number: {address: 200, min: 1, max: 9}}
    fields: {duration: {address: 201, access: rw}}
identity: {model: model, serial: serial, firmware: firmware, query: true}
fingerprint: {identity: Acme, text: {model: "AC*"}, when: status < 100}
supports: {bauds: [9600, 19200], formats: [8N1, 8N2], protocols: [rtu, ascii]}
address_by_broadcast: slave_address
