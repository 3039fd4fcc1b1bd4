from rig import Slave


class C400(Slave):
    """Icon ProCon C400, holding the registers of the reply that its manual prints."""

    map = "icon-c400"
    functions = {4}

    def __init__(self, address: int = 1) -> None:
        super().__init__(address)
        self.input.put(0, 0x0000, 0x41A0, 0x0000, 0x4120, 0x0000, 0x42C8, 0x0000, 0x4348)

    def unread(self) -> set[int]:
        return set(self.input) - self.addresses_read(4)
