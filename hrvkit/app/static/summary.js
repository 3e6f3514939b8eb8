// The words and numbers of a result.

import { $, clockText, dateText, make, numberCell } from "./dom.js";
import { getBlob } from "./server.js";

/** `onSegment` gets the start and end of a segment that is clicked. */
export function showSummary(result, onSegment) {
  const [tone, lead, rest] = result.verdict;
  document.title = `${result.title} · hrvkit`;
  $("#title").textContent = result.title;
  $("#about").textContent = `${dateText(result.when)} · ${result.about}`;
  $("#verdict").className = `note ${tone}`;
  $("#verdict").replaceChildren(make("b", {}, lead), ` ${rest}`);
  $("#headlines").replaceChildren(...result.metrics.filter(({ is_headline }) => is_headline).map(headline));
  $("#notes").replaceChildren(...result.notes.map((text) => make("p", { className: "note warn" }, text)));
  $("#caveat").textContent = result.caveat;
  $("#segments").hidden = !result.segments.length;
  $("#segments tbody").replaceChildren(...result.segments.map((segment) => segmentRow(segment, onSegment)));
  $("#metrics").replaceChildren(...result.metrics.flatMap(metricRows));
  $("#download-note").textContent = result.download_note;
  $("#downloads").replaceChildren(...Object.entries(result.downloads).map(([file, label]) => link(result.name, file, label)));
}

function headline({ name, label, text, unit, interval, withheld }) {
  return make("div", { className: "card figure", id: name, title: withheld ?? "" },
    make("span", { className: "soft" }, label),
    make("p", {}, make("b", {}, text || "–"), text && ` ${unit}`),
    make("small", {}, text ? interval && `95%: ${interval}` : `withheld${interval && `; ${interval}`}`));
}

function segmentRow({ name, start_s, end_s, reason, metrics }, onSegment) {
  return make("tr", {},
    make("td", {}, make("button", { onclick: () => onSegment(start_s, end_s) }, name), make("small", {}, reason)),
    make("td", {}, `${clockText(start_s)} to ${clockText(end_s)}`),
    ...metrics.map((metric, place) => numberCell(metric, place ? "ms" : "bpm")));
}

function metricRows({ label, family, text, unit, interval, withheld }, place, all) {
  const row = make("tr", {},
    make("td", {}, label),
    make("td", { className: "number" }, text ? `${text} ${unit}` : "withheld"),
    make("td", {}, withheld ?? (interval && `95%: ${interval}`)));
  const isFirst = family !== all[place - 1]?.family;
  return isFirst ? [make("tr", {}, make("th", { colSpan: 3 }, family)), row] : [row];
}

/** Fetched first, so that the wait for a report shows, and so does a failure. */
function link(name, file, label) {
  const href = `api/download?${new URLSearchParams({ name, file })}`;
  const download = `${name.replace(/-hrvkit$/, "")}-${file}`;
  const node = make("a", { className: "button", href, download, title: file }, label);
  node.onclick = async (event) => {
    event.preventDefault();
    if (node.textContent !== label) return;
    node.textContent = `${label}…`;
    try {
      const address = URL.createObjectURL(await getBlob("download", { name, file }));
      make("a", { href: address, download }).click();
      setTimeout(() => URL.revokeObjectURL(address), 60e3);
    } finally {
      node.textContent = label;
    }
  };
  return node;
}
