"""The page over a line that is slow, as it is whenever the computer is busy."""

from playwright.sync_api import expect

HOLD_REQUESTS = """() => {
    const send = WebSocket.prototype.send;
    window.held = [];
    WebSocket.prototype.send = function (data) { held.push(send.bind(this, data.slice())); };
}"""


def test_a_slider_that_comes_back_ahead_of_the_server_gets_its_map_again(visit, address, town):
    """With Streamlit's message cache on, the tab asks while it still has the first map, has dropped
    it by the time that it is told to reuse it, and disconnects for good."""
    tab = visit(address + "/data")
    tab.load(**town)
    app = tab.page.get_by_test_id("stApp")
    expect(app).to_have_attribute("data-test-script-state", "notRunning")
    first = tab.captured.text_content()

    tab.page.evaluate(HOLD_REQUESTS)
    keys = ["ArrowRight"] * 4 + ["ArrowLeft"] * 4
    for count, key in enumerate(keys, 1):
        tab.slider("alpha").press(key)
        tab.page.wait_for_function(f"held.length >= {count}")
    for _ in keys:
        meaning = tab.text("as attractive").text_content()
        tab.page.evaluate("held.shift()()")
        expect(tab.text("as attractive")).not_to_have_text(meaning)
        expect(app).to_have_attribute("data-test-script-state", "notRunning")
        expect(app).to_have_attribute("data-test-connection-state", "CONNECTED")
    expect(tab.captured).to_have_text(first)
