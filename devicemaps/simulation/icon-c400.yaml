# How `rtu2mqtt simulate` acts out this map. The keys are explained in docs/simulator.md.
# Tap water, on a controller that is set to °F and µS/cm.
follow:
  temperature: 71.6 + 0.8 * wave
  main_value: 640 + 12 * wave
  temperature_voltage: 100 + (temperature - 68) * 0.4
  main_voltage: main_value * 0.31
