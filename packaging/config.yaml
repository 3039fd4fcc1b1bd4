# The site file of rtu2mqtt. No upgrade overwrites it. As installed it opens no port.
# The installation's share/doc/rtu2mqtt has every key in docs/site-file.md, and whole sites in config/.
#
# After an edit:  sudo rtu2mqtt check && sudo systemctl reload-or-restart rtu2mqtt

mqtt:
  url: mqtt://127.0.0.1:1883
  # username: rtu2mqtt
  # password_file: mqtt-password    # beside this file; only root need read it

http:
  listen: 127.0.0.1:9502            # status page, /metrics and /healthz
  allowed_hosts: [localhost]        # add the names that you open the page by; addresses always work

# telemetry:
#   buffer: /var/lib/rtu2mqtt/telemetry.db    # keeps readings while the broker is away

lines:
  # plant:
  #   port: /dev/serial/by-id/usb-FTDI_FT232R-if00-port0
  #   baud: 9600
  #   parity: none

devices:
  # booster:
  #   line: plant
  #   address: 1
  #   map: xylem-hydrovar-hvl       # `rtu2mqtt maps` lists them
