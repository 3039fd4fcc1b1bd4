extends: every-key
constants: {outputs: 1..3}
