# The released keys and words that cannot stand beside those of site.yaml. Loading only needs the files to be readable.
mqtt:
  url: mqtts://127.0.0.1
  username: bridge
  password_file: password.txt
  tls: {ca_file: password.txt, cert_file: password.txt, key_file: password.txt, verify_host: false}
telemetry: {enums: codes, buffer: buffer.db, buffer_size: 1GB}
lines: {a: {port: tty-a}}
devices: {first: {line: a, address: 1, map: icon-c400}}
