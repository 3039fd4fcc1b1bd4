name: Every placeholder
options:
  decimals: {type: integer, default: 2, min: 0, max: 4}
  password: {type: integer, secret: true}
  kind: {type: choice, default: ec, choices: {ec: {title: Conductivity}, tds: {title: Solids}}}
constants: {channels: 1..2}
points:
  level: &level {register: 30001, scale: 10^-<decimals>, name: <kind.title>}
  other: {<<: *level, register: 30002}
  key: {register: 40001, access: w, secret: true, internal: true}
  mode: {register: 40002, access: rw, internal: true}
  model: {register: 30010, type: string, length: 2, poll: once}
blocks:
  - for: {n: <channels>}
    stride: 12
    defaults: {access: rw, session: edit}
    points: {out<n>: {register: 40063, name: Output <n>}}
access:
  open: [{write: key, value: <password>, if_option: password}, {write: mode, value: 2}]
  confirm: mode == 2
  keep_alive: 20s
sessions:
  edit: {open: [{write: mode, value: 6}], commit: [{await: mode == 2, within: 30s}], quiet: 5s, abort: [{expect: mode}]}
identity: {model: model}
fingerprint: {text: {model: "X*"}, when: level > 0}
supports: {bauds: [9600], formats: [8N1], protocols: [rtu]}
