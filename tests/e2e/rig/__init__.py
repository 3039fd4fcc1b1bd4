"""The test bench: the real program between a real broker and instruments on real ptys. Start at `Rig`."""
from rig.bench import BINARY, SOURCE_DIR, Rig
from rig.broker import Broker
from rig.frames import Request, f32_low_first, framed, text_words
from rig.line import Converter, Exchange, Line, PtyLine
from rig.observer import Json, Message, Observer
from rig.program import Program
from rig.slave import NoReply, Refusal, Slave
from rig.waiting import PATIENCE, wait_until

__all__ = [
    "BINARY", "PATIENCE", "SOURCE_DIR", "Broker", "Converter", "Exchange", "Json", "Line", "Message", "NoReply",
    "Observer", "Program", "PtyLine", "Refusal", "Request", "Rig", "Slave", "f32_low_first", "framed", "text_words",
    "wait_until",
]
