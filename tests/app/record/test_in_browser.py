import pytest

from tests.app.support import NO_PROCESSOR, press, wait_for_clock
from tests.support import rate

expect = pytest.importorskip("playwright.sync_api").expect

# A camera whose exposure can be locked, and whose white balance cannot.
LOCKABLE = """
const track = MediaStreamTrack.prototype, own = track.getSettings;
globalThis.wishes = [{exposureMode: "continuous", exposureTime: 250}];
track.getCapabilities = () => ({exposureMode: ["manual", "continuous"]});
track.getSettings = function () { return Object.assign(own.call(this), ...wishes); };
track.applyConstraints = async ({advanced}) => wishes.push(...advanced);
"""


def start(page, server, script=""):
    page.add_init_script(script)
    page.goto(server.address)
    press(page, "Use camera")
    expect(page.get_by_role("img", name="Outline of the face")).to_be_visible()
    page.get_by_label("Name", exact=True).fill("<i>P01</i>")
    page.get_by_label("Breathing pacer").select_option("6")
    press(page, "Start recording")


def test_record_until_stop(page, server):
    start(page, server, LOCKABLE)
    expect(page.get_by_text("Breathe out")).to_be_visible()
    expect(page.locator("#checks .poor")).to_contain_text(["fps"])  # the camera gives only 15
    expect(page.locator("#live-hr")).not_to_have_text("\N{EN DASH}")
    assert int(page.inner_text("#live-hr")) == pytest.approx(72, abs=8)
    expect(page.locator("#breathing")).to_be_visible()
    press(page, "Stop")
    expect(page.get_by_role("heading", name="<i>P01</i>")).to_be_visible()
    result = server.only_result()
    # A busy machine slows Chromium's camera down. benchmarks/app.py holds it to 0.5 bpm.
    assert rate(result) == pytest.approx(72, abs=6)
    expect(page.locator("#mean_hr_bpm b")).to_have_text(f"{rate(result):.1f}")
    locks = [result.settings[f"{name}_locked"] for name in ("exposure", "white_balance")]
    assert (locks, result.settings["pacer_per_min"], result.face_png) == ([True, False], 6, None)
    assert page.evaluate("wishes.slice(1)") == [
        {"exposureMode": "manual", "exposureTime": 250},
        {"exposureMode": "continuous"},
    ]
    assert page.evaluate("video.srcObject.active") is False


def test_the_fallback_records_and_a_lost_camera_saves(page, server):
    start(page, server, f"{NO_PROCESSOR}; delete globalThis.SharedWorker")
    wait_for_clock(page, 2)
    page.evaluate("video.srcObject.getTracks()[0].dispatchEvent(new Event('ended'))")
    expect(page.get_by_text("the camera was lost")).to_be_visible()
    result = server.only_result()
    assert result.input["duration_s"] >= 2 and result.quality["face_seen_pct"] > 50
    red, green, blue = result.trace.rgb[result.trace.seen][0, 0]
    assert red > green > blue > 50


def test_a_closed_tab_saves(page, server):
    start(page, server)
    wait_for_clock(page, 1)
    page.close()
    result = server.only_result()
    assert result.input["duration_s"] >= 1 and "page was closed" in result.warnings[0]


def test_a_denied_missing_or_busy_camera_is_explained(page, server):
    page.goto(server.address)
    causes = {"NotAllowed": "not allowed", "NotFound": "No camera", "NotReadable": "other program"}
    for name, words in causes.items():
        refusal = f"async () => {{ throw new DOMException('', '{name}Error'); }}"
        page.evaluate(f"() => {{ navigator.mediaDevices.getUserMedia = {refusal}; }}")
        press(page, "Use camera")
        expect(page.get_by_role("alert")).to_contain_text(words)
