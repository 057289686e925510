"""A tab without a browser, for orders of messages that a browser gives only by chance."""

from collections import Counter
from contextlib import contextmanager

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import connect


@contextmanager
def wire(address):
    url = address.replace("http", "ws", 1) + "/_stcore/stream"
    with connect(url, subprotocols=["streamlit"], max_size=None, proxy=None) as socket:
        yield Wire(socket)


class Wire:
    """`received` counts the messages, by type."""

    def __init__(self, socket):
        self.socket, self.widgets, self.received = socket, {}, Counter()

    def state(self, label, **value):
        """What a browser would report of a widget of the latest run."""
        return WidgetState(id=self.widgets[label].id, **value)

    def shown(self, label):
        """What a widget of the latest run starts with."""
        widget = self.widgets[label]
        return widget.value if widget.set_value else widget.default

    def send(self, **message):
        self.socket.send(BackMsg(**message).SerializeToString())

    def ask(self, *states, page=""):
        self.send(rerun_script={"page_name": page, "widget_states": {"widgets": states}})

    def run(self, *states, page=""):
        """Returns the widgets, by label, once a run has ended that was not cut short."""
        self.ask(*states, page=page)
        self.widgets = {}
        while True:
            message = ForwardMsg.FromString(self.socket.recv(timeout=60))
            self.received[message.WhichOneof("type")] += 1
            element = message.delta.new_element
            assert not element.HasField("exception"), element
            drawn = getattr(element, element.WhichOneof("type") or "empty")
            if hasattr(drawn, "set_value"):
                self.widgets[drawn.label] = drawn
            ended = message.WhichOneof("type") == "script_finished"
            if ended and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
                return self.widgets
