// Draws a Gantt chart. A year of jobs is too many shapes for a browser, so only those in view are drawn, and while
// these are still too many, neighbours in a lane are drawn as one.
const MOST_BARS = 2500, MOST_MERGED_BARS = 1000, MOST_LANE_LABELS = 45, HOUR = 3600000;

function barsInView(bars, [from, to], [top, bottom], gap) {
  const shown = [];
  for (const [lane, start, end, name, about] of bars) {
    if (end < from || start > to || lane < top - 0.5 || lane > bottom + 0.5) continue;
    const last = shown[shown.length - 1];
    if (last && last.lane === lane && start - last.end < gap) {
      last.end = Math.max(last.end, end);
      last.count += 1;
    } else shown.push({ lane, start, end, name, about, count: 1 });
  }
  return shown;
}

function drawGantt(element, figure, config) {
  const { lanes, origin, fromBoard } = figure.gantt, dated = origin !== null;
  const kinds = [...figure.gantt.kinds, ...(fromBoard ? barsOf(plan, fromBoard) : [])];
  const toAxis = (time) => (dated ? new Date(origin + Math.round(time * HOUR)).toISOString().slice(0, 23) : time);
  const fromAxis = (value) => (dated ? (element._fullLayout.xaxis.r2l(value) - origin) / HOUR : value);
  const when = (time) => (dated ? toAxis(time).slice(0, 16).replace("T", " ") : +time.toFixed(2));
  let first = Infinity, last = -Infinity;
  for (const kind of kinds.filter((kind) => !kind.behind))
    for (const bar of kind.bars) [first, last] = [Math.min(first, bar[1]), Math.max(last, bar[2])];
  const margin = (last - first) * 0.01 || 1;
  const allTime = first <= last ? [first - margin, last + margin] : [0, 1], allLanes = [-0.5, lanes.length - 0.5];

  function draw(time, rows) {
    let gap = -Infinity, groups;
    for (let tries = 0; tries < 12; tries++, gap = Math.max(2 * gap, (time[1] - time[0]) / 1000)) {
      groups = kinds.map((kind) => barsInView(kind.bars, time, rows, gap));
      if (groups.reduce((sum, bars) => sum + bars.length, 0) <= (tries ? MOST_MERGED_BARS : MOST_BARS)) break;
    }
    const traces = kinds.map((kind, i) => {
      const bars = groups[i], isRoomy = bars.length < 1000 && !kind.behind && !kind.isQuiet;
      const title = (bar) => (bar.count > 1 ? `${bar.count} × ${kind.name}; zoom in` : `${bar.name || kind.name} ${bar.about}`);
      return {
        type: "bar", orientation: "h", name: kind.name, width: kind.behind ? 0.92 : 0.62,
        visible: element.data?.[i]?.visible ?? true,
        y: bars.map((bar) => bar.lane), base: bars.map((bar) => toAxis(bar.start)),
        x: bars.map((bar) => (bar.end - bar.start) * (dated ? HOUR : 1)),
        marker: { color: kind.colour, line: { color: isRoomy ? "white" : kind.colour, width: 0.5 } },
        text: isRoomy ? bars.map((bar) => (bar.count > 1 || bar.end - bar.start < (time[1] - time[0]) / 80 ? "" : bar.name)) : undefined,
        textposition: "inside", insidetextanchor: "middle", textangle: 0, hoverinfo: "text",
        hovertext: bars.map((bar) => `${title(bar)}<br>${lanes[bar.lane]}: ${when(bar.start)} to ${when(bar.end)}`),
      };
    });
    const step = Math.ceil((rows[1] - rows[0]) / MOST_LANE_LABELS);
    const tickvals = lanes.map((_, lane) => lane).filter((lane) => lane % step === 0);
    const layout = {
      ...figure.layout, uniformtext: { minsize: 9, mode: "hide" },
      xaxis: { ...figure.layout.xaxis, type: dated ? "date" : "linear", range: time.map(toAxis), showgrid: true },
      yaxis: { ...figure.layout.yaxis, range: [rows[1], rows[0]], tickvals, ticktext: tickvals.map((lane) => lanes[lane]) },
    };
    return Plotly.react(element, traces, layout, { ...config, doubleClick: "autosize" });
  }

  return draw(allTime, allLanes).then(() =>
    element.on("plotly_relayout", (change) => {
      const { xaxis, yaxis } = element.layout;
      if (!Object.keys(change).some((key) => key.includes("range"))) return;
      draw(xaxis.autorange ? allTime : xaxis.range.map(fromAxis), yaxis.autorange ? allLanes : [...yaxis.range].sort((a, b) => a - b));
    }));
}
