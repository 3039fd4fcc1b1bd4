# The site file of compose.yaml, which mounts this folder as /etc/rtu2mqtt. Every key is in docs/site-file.md.
#
# After an edit:  docker compose exec rtu2mqtt rtu2mqtt check && docker compose restart rtu2mqtt

mqtt:
  url: mqtt://mosquitto:1883

http:
  listen: 0.0.0.0:9502              # inside the container; the health check needs it
  allowed_hosts: [localhost]        # add the names that you open the page by; addresses always work

telemetry:
  buffer: /var/lib/rtu2mqtt/telemetry.db

lines:
  # plant:
  #   port: /host/dev/serial/by-id/usb-FTDI_FT232R-if00-port0
  #   baud: 9600
  #   parity: none

devices:
  # booster:
  #   line: plant
  #   address: 1
  #   map: xylem-hydrovar-hvl
