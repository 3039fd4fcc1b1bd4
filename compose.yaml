# The bridge and a broker. Name your instruments in packaging/container/site/config.yaml, then: docker compose up -d
services:
  rtu2mqtt:
    build: .
    restart: unless-stopped
    # Time to close an edit session.
    stop_grace_period: 90s
    # So that the broker is stopped last.
    depends_on: [mosquitto]
    ports: ["127.0.0.1:9502:9502"]
    volumes:
      - ./packaging/container/site:/etc/rtu2mqtt:ro
      - buffer:/var/lib/rtu2mqtt
      # `devices:` would copy one node at the start, and lose the adapter when it is replugged.
      - /dev:/host/dev:ro
    device_cgroup_rules:
      - c 188:* rw    # ttyUSB
      - c 166:* rw    # ttyACM
      - c 4:* rw      # ttyS
      - c 204:* rw    # ttyAMA
    # The host's group of serial ports, by number: stat -c %g /dev/ttyUSB0
    group_add: ["${SERIAL_GID:-20}"]
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  mosquitto:
    image: eclipse-mosquitto:2
    restart: unless-stopped
    ports: ["127.0.0.1:1883:1883"]
    volumes:
      - ./packaging/container/mosquitto.conf:/mosquitto/config/mosquitto.conf:ro
      - broker:/mosquitto/data

volumes:
  buffer:
  broker:
