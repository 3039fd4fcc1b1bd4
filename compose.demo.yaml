# Five simulated instruments and a broker, with no hardware: docker compose -f compose.demo.yaml up
# The status page is then at http://127.0.0.1:9502/ and the broker at 127.0.0.1:1883.
services:
  demo:
    build: .
    entrypoint: [rtu2mqtt-demo, demo-broker]
    depends_on: [demo-broker]
    ports: ["127.0.0.1:9502:9502"]

  demo-broker:
    image: eclipse-mosquitto:2
    ports: ["127.0.0.1:1883:1883"]
    volumes:
      - ./packaging/container/mosquitto.conf:/mosquitto/config/mosquitto.conf:ro
