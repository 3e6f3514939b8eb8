// The figures of a running recording.

import { $, clockText, setText } from "./dom.js";
import { BLUE, LINE, Plot, padded, ticks } from "./plot.js";

// The pulse comes in pieces, a few seconds late. It is played back that far behind, without jumps.
const SHOWN_S = 5.5, BEHIND_S = 4.2;
let pulse = [], estimates = [], lengthS = null, hasRead = false;

export function resetLive(plannedS) {
  [pulse, estimates, lengthS, hasRead] = [[], [], plannedS, false];
  for (const id of ["#live-hr", "#live-breathing", "#live-rmssd"]) $(id).textContent = "–";
  $("#live-interval").textContent = "";
  showTime(0);
  drawFunnel();
}

export function showTime(nowS) {
  setText($("#clock"), clockText(Math.floor(nowS)) + (lengthS ? ` of ${clockText(lengthS)}` : ""));
  if (lengthS) $("#elapsed").value = nowS / lengthS;
  drawPulse(nowS);
}

export function showReading(reading) {
  if (reading.pulse) {
    const [times, values] = reading.pulse, scale = Math.max(...values.map(Math.abs)) || 1;
    hasRead = true;
    $("#live-hr").textContent = reading.hr_bpm?.toFixed(0) ?? "–";
    $("#live-breathing").textContent = reading.breathing.value?.toFixed(0) ?? "–";
    $("#breathing").title = reading.breathing.withheld ?? "";
    pulse = times.flatMap((t, i) => [t, values[i] / scale]);
  }
  if (reading.rmssd) {
    const { value, low, high, withheld } = reading.rmssd;
    $("#live-rmssd").textContent = value?.toFixed(0) ?? "–";
    $("#live-interval").textContent = low == null ? "" : `95%: ${low.toFixed(0)} to ${high.toFixed(0)}`;
    $("#live-funnel").title = withheld ?? "";
    estimates.push(reading.rmssd);
    drawFunnel();
  }
}

function drawPulse(nowS) {
  // On a slow machine it waits at the end of one piece for the next.
  const endS = pulse.length ? Math.min(pulse.at(-2), Math.max(pulse[0] + SHOWN_S, nowS - BEHIND_S)) : nowS;
  const plot = new Plot($("#live-pulse"), [endS - SHOWN_S, endS], [-1.05, 1.05], [0, 0, 6]);
  if (pulse.length) plot.line(pulse, BLUE, 2);
  else placeholder(plot, hasRead ? "No clear pulse at the moment" : "Finding the pulse…");
}

function drawFunnel() {
  const known = estimates.filter(({ low }) => low != null);
  const range = padded(Math.min(...known.map(({ low }) => low)), Math.max(...known.map(({ high }) => high)));
  const endS = lengthS ?? Math.max(60, 1.1 * (estimates.at(-1)?.t_s ?? 0));
  const plot = new Plot($("#live-funnel"), [0, endS], range, known.length ? [28, 14, 20] : [0, 0, 6]);
  if (!known.length) return placeholder(plot, "Appears once enough clear beats are in");
  plot.xAxis(ticks(0, endS, 4, [15, 30, 60, 120, 300, 600, 1200]).values, clockText);
  plot.yAxis(3);
  estimates.forEach((now, i) => {
    if (now.low == null) return;
    const before = estimates[i - 1]?.low == null ? { ...now, t_s: now.t_s - 1 } : estimates[i - 1];
    plot.line([before.t_s, before.low, now.t_s, now.low, now.t_s, now.high, before.t_s, before.high], "#0000");
    Object.assign(plot.pen, { fillStyle: `${BLUE}30` }).fill();
  });
  plot.line(estimates.flatMap(({ t_s, value }) => [t_s, value ?? NaN]), BLUE, 2);
  if (estimates.at(-1) === known.at(-1)) plot.dot(plot.x(known.at(-1).t_s), plot.y(known.at(-1).value), 3, BLUE);
}

addEventListener("resize", () => $("#live").hidden || drawFunnel());

function placeholder(plot, text) {
  plot.box(0, plot.bottom, plot.width, 1, LINE);
  plot.text(text, plot.width / 2, plot.top + plot.height / 2, "center");
}
