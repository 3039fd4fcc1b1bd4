extends: icon-c400
name: An extended map
points: {extra: {table: input, address: 0x100, type: u16, mask: 0x0F}}
