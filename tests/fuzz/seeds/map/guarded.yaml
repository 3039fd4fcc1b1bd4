name: Every guard
modbus: {functions: [3, 6, 16], max_read: 8, max_gap: 2, timeout: 1.5 s}
enums: {units: {0: bar, 1: psi}}
points:
  decimals: {register: 40001, access: rw, max: 3, resets_others: true}
  unit: {register: 40002, enum: units, poll: slow}
  low: {register: 40003, access: rw, scale: 10^-decimals, unit_from: unit, max: high}
  high:
    register: 40004
    access: rw
    raw_range: 0..9999
    cases: [{when: unit == 0, scale: 0.01, unit: bar}, {when: "bit(unit, 0) ? 1 : 0", unit: psi, min: low / 2}]
  run: {register: 40005, type: bool, access: rw, safe: "OFF", refuse_when: {low > 5: too high}, cancels: [low]}
  reset: {register: 40006, access: w, press: 1, dangerous: true}
  key: {register: 40007, access: w, secret: true}
  mode: {register: 40008, access: rw, internal: true}
  level: {register: 40009, deadband: 2, interval: 200ms, read_twice: [0], unknown_when: {"!run": stopped}}
rules:
  low <= high: the low limit must stay below the high one
records:
  step:
    index: {number: {register: 40020, min: 1, max: 9}}
    fields: {duration: {register: 40021, access: rw, max: 5999}}
