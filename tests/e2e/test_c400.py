from instruments import C400
from rig import Rig


def test_the_exchange_that_the_manual_prints(rig: Rig) -> None:
    line = rig.add_line(baud=9600, parity="even")
    cell = rig.attach("cell", C400())
    rig.start_bridge()
    rig.mqtt.wait_states("cell", temperature="20", main_value="10", temperature_voltage="100", main_voltage="200")
    assert {exchange.hex() for exchange in line.transcript} == {
        ("01 04 00 00 00 08 F1 CC", "01 04 10 00 00 41 A0 00 00 41 20 00 00 42 C8 00 00 43 48 81 E8")}
    assert cell.unread() == set()


def test_the_worked_floats(rig: Rig) -> None:
    rig.attach("cell", C400()).input.put(0, 0x0000, 0x418D, 0x6666, 0x427B)
    rig.start_bridge()
    rig.mqtt.wait_states("cell", temperature="17.625", main_value="62.85")


def test_units_are_those_of_the_factory_until_the_site_names_them(rig: Rig) -> None:
    rig.attach("plain", C400(1))
    rig.attach("named", C400(2), options={"measures": "ec", "unit": "mS/cm", "temperature_unit": "°C"})
    rig.start_bridge()
    rig.mqtt.wait_entity("plain", "temperature", unit_of_measurement="°F")
    rig.mqtt.wait_entity("plain", "main_value", unit_of_measurement=None, device_class=None)
    rig.mqtt.wait_entity("named", "temperature", unit_of_measurement="°C")
    rig.mqtt.wait_entity("named", "main_value", unit_of_measurement="mS/cm", device_class="conductivity")
