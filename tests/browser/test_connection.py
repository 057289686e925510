"""The page over a line that is slow, as it is whenever the computer is busy."""

from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg

from tests.browser.wire import wire

WATCH_REQUESTS = """hold => {
    const send = WebSocket.prototype.send;
    window.held = [];
    WebSocket.prototype.send = function (data) {
        window.latest = [...data];
        window.sendNow = bytes => send.call(this, new Uint8Array(bytes));
        if (hold) held.push(sendNow.bind(null, latest));
        else sendNow(latest);
    };
}"""
RUN = """(app, request) => new Promise((resolve, reject) => {
    new MutationObserver(() => app.dataset.testScriptState == "notRunning" && resolve())
        .observe(app, {attributeFilter: ["data-test-script-state"]});
    setTimeout(reject, 60000, "the request got no reply");
    sendNow(request);
})"""


def test_a_slider_that_comes_back_ahead_of_the_server_gets_its_map_again(visit, address, town):
    """With Streamlit's message cache on, the tab asks while it still has the first map, has dropped
    it by the time that it is told to reuse it, and disconnects for good."""
    tab = visit(address + "/data")
    tab.load(**town)
    tab.settle()
    first = tab.captured.text_content()

    tab.page.evaluate(WATCH_REQUESTS, True)
    keys = ["ArrowRight"] * 4 + ["ArrowLeft"] * 4
    for count, key in enumerate(keys, 1):
        tab.slider("alpha").press(key)
        tab.page.wait_for_function(f"held.length >= {count}")
    for _ in keys:
        meaning = tab.text("as attractive").text_content()
        tab.page.evaluate("held.shift()()")
        expect(tab.text("as attractive")).not_to_have_text(meaning)
        tab.settle()
        expect(tab.app).to_have_attribute("data-test-connection-state", "CONNECTED")
    expect(tab.captured).to_have_text(first)


def test_the_reply_to_an_earlier_request_does_not_undo_a_sliders_move(visit, address):
    """The status is polled from the start, so a request can leave before the sliders are there."""
    tab = visit(address)
    expect(tab.status).to_contain_text("Solved in")
    tab.settle()
    tab.page.evaluate(WATCH_REQUESTS, True)
    tab.slider("New lockers").press("ArrowRight")
    tab.page.wait_for_function("held.length > 0")

    earlier = BackMsg.FromString(bytes(tab.page.evaluate("latest")))
    earlier.rerun_script.widget_states.ClearField("widgets")
    tab.app.evaluate(RUN, list(earlier.SerializeToString()))
    tab.page.evaluate("held.pop()()")
    expect(tab.markers("opened")).to_have_count(21)
    assert tab.slider("New lockers").input_value() == "21"


def test_a_late_request_neither_accepts_a_suggestion_nor_loads_a_file_again(visit, address, write):
    """It still reports the lists and the upload box that have gone since it left."""
    tab = visit(address + "/data")
    lists = tab.file("demand").get_by_role("combobox")
    zones = "name,lon,lat\nAsh,0,0\nElmhurst,0.01,0\nOakland,0.02,0\nYew,0.03,0\n"
    tab.send("zones", write("z.csv", zones))
    expect(tab.file("zones")).to_contain_text("z.csv")
    tab.page.evaluate(WATCH_REQUESTS, False)

    def settled(rows):
        expect(lists).to_have_count(rows)
        tab.settle()
        return tab.page.evaluate("latest")

    tab.send("demand", write("d.csv", "name,pop\nAsh,100\nAirport,200\nOaklands,30\n"))
    upload = settled(2)
    tab.choose("Zone", "Elmhurst", tab.file("demand").get_by_test_id("stSelectbox").first)
    for request in (settled(1), upload):
        tab.app.evaluate(RUN, request)
        assert lists.count() == 1


def test_a_rerun_leaves_every_pages_widgets_alone(address):
    with wire(address) as tab:
        for page in ("", "data", "sensitivity", "pricing"):
            first, second = tab.run(page=page), tab.run(page=page)
            assert first, page
            replaced = {label for label, widget in first.items() if second[label].id != widget.id}
            assert replaced <= {"Click a point, or choose it here", "Target (%)"}  # by the sweep
            drawn = [w for w in (*first.values(), *second.values()) if not w.disabled]
            assert [w.label for w in drawn if w.set_value and not can_be_empty(w)] == []


def can_be_empty(widget):
    return widget.DESCRIPTOR.name == "NumberInput" and not widget.HasField("default")


def test_a_request_that_left_earlier_does_not_undo_the_servers_change(address):
    """Each city has its own rules, so the change of city is also one of the spacing."""
    spacing = "Least spacing of new sites (km)"
    with wire(address) as tab:
        tab.run()
        spaced = tab.state(spacing, double_value=0.5)
        tab.run(spaced)
        brooklyn, new_york = (
            tab.state("City", string_array_value={"data": [option.content]})
            for option in tab.widgets["City"].options
        )
        tab.run(spaced, new_york)
        assert tab.shown(spacing) == 0
        tab.run(spaced, new_york)
        tab.run(brooklyn)
        assert tab.shown(spacing) == 0.5
        tab.run(new_york)
        assert tab.shown(spacing) == 0


def test_a_run_that_starts_does_not_drop_the_answer_to_an_upload_or_a_download(address):
    """The browser would wait for it for good. A refusal is an answer too."""
    with wire(address) as tab:
        for _ in range(5):
            tab.ask(page="data")
            tab.send(file_urls_request={"file_names": ["zones.csv"]})
            tab.send(backend_operation_request={"deferred_file": {"file_id": "gone"}})
        for _ in range(2):
            tab.run(page="data")
        assert tab.received["file_urls_response"] == 5
        assert tab.received["backend_operation_response"] == 5
