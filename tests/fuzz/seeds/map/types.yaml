name: Every type
defaults: {table: holding, access: rw}
points:
  a: {address: 0, type: i16, scale: 0.1, offset: -40, unit: °C, device_class: temperature, invalid: {-32000: open}}
  b: {address: 1, type: u64, order: dcba}
  c: {address: 5, type: f32, order: cdab, scale: 0.001}
  d: {address: 7, type: f64, min: -1e9}
  e: {address: 11, type: bcd32, allowed: [0, 10..120]}
  f: {address: 13, type: string, length: 4, charset: latin1, terminated: true}
  g: {address: 17, type: date, layout: MDYY}
  h: {address: 19, type: time, layout: -hm-}
  i: {address: 21, bits: 8..11, enum: {0: off, 1: on, 2: auto}}
  j: {address: 21, bit: 0}
  k: {address: 22, type: i8, byte: high}
  l: {address: 23, type: string, length: 3, order: badc}
  m: {table: coil, address: 0}
  n: {address: 30, type: hours, layout: hhm-, access: r}
  o: {address: 32, type: version, layout: Vv--, access: r, poll: once}
