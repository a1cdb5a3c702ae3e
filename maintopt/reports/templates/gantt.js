// Draws a Gantt chart with Plotly, from the `gantt` of a figure that figures.py has made.
// A year of jobs is too many shapes for a browser. So only the bars in view are drawn, and while those are still too
// many, neighbours in a lane are merged into one. The chart is drawn anew after each zoom.

const MOST_BARS = 2500;
const MOST_MERGED_BARS = 1000;
const MOST_MERGING_ROUNDS = 11;
const MOST_LABELLED_BARS = 1000;
const MOST_LANE_LABELS = 45;
const FIRST_MERGED_GAP = 1 / 1000; // as a share of the time in view: about one pixel
const NARROWEST_LABELLED_BAR = 1 / 80; // as a share of the time in view
const MILLISECONDS_PER_HOUR = 3600000;

// A "view" is the part of the chart that shows: the times `from` and `to`, and the lanes `top` and `bottom`.
// A "kind" has a `name`, a `colour`, and its `bars`, which are sorted by lane and start.
async function drawGantt(element, figure, config) {
  const chart = new GanttChart(element, figure, config);
  await chart.draw(chart.wholeView);
  element.on("plotly_relayout", (change) => {
    const hasZoomed = Object.keys(change).some((key) => key.includes("range"));
    if (hasZoomed) chart.draw(chart.currentView());
  });
}

class GanttChart {
  constructor(element, figure, config) {
    const { lanes, origin, kinds, moreKinds } = figure.gantt;
    this.element = element;
    this.layout = figure.layout;
    this.config = { ...config, doubleClick: "autosize" };
    this.lanes = lanes;
    this.origin = origin;
    this.hasDates = origin !== null;
    this.kinds = kinds.map((kind) => ({ ...kind, bars: kind.bars.map(readBar) }));
    // Where the page holds the jobs already, the figure names a function that makes bars of them.
    if (moreKinds) this.kinds.push(...window[moreKinds.madeBy](moreKinds.colours));
    this.wholeView = { ...timeSpanned(this.kinds), top: -0.5, bottom: lanes.length - 0.5 };
  }

  draw(view) {
    const barsByKind = barsToDraw(this.kinds, view);
    const traces = barsByKind.map((bars, position) => this.trace(position, bars, view));
    return Plotly.react(this.element, traces, this.layoutFor(view), this.config);
  }

  // The view to which the reader has zoomed.
  currentView() {
    const { xaxis, yaxis } = this.element.layout;
    const view = { ...this.wholeView };
    if (!xaxis.autorange) {
      view.from = this.fromAxis(xaxis.range[0]);
      view.to = this.fromAxis(xaxis.range[1]);
    }
    if (!yaxis.autorange) {
      view.top = Math.min(...yaxis.range);
      view.bottom = Math.max(...yaxis.range);
    }
    return view;
  }

  trace(position, bars, view) {
    const kind = this.kinds[position];
    const isLabelled = bars.length < MOST_LABELLED_BARS && !kind.behind && !kind.isUnlabelled;
    const axisUnitsPerHour = this.hasDates ? MILLISECONDS_PER_HOUR : 1;
    return {
      type: "bar",
      orientation: "h",
      name: kind.name,
      width: kind.behind ? 0.92 : 0.62,
      visible: this.element.data?.[position]?.visible ?? true, // A kind that was hidden in the legend stays hidden.
      y: bars.map((bar) => bar.lane),
      base: bars.map((bar) => this.toAxis(bar.start)),
      x: bars.map((bar) => (bar.end - bar.start) * axisUnitsPerHour),
      marker: { color: kind.colour, line: { color: isLabelled ? "white" : kind.colour, width: 0.5 } },
      text: isLabelled ? bars.map((bar) => barLabel(bar, view)) : undefined,
      textposition: "inside",
      insidetextanchor: "middle",
      textangle: 0,
      hoverinfo: "text",
      hovertext: bars.map((bar) => this.hoverText(bar, kind)),
    };
  }

  hoverText(bar, kind) {
    const title = bar.count > 1 ? `${bar.count} × ${kind.name}; zoom in` : `${bar.name || kind.name} ${bar.about}`;
    return `${title}<br>${this.lanes[bar.lane]}: ${this.timeText(bar.start)} to ${this.timeText(bar.end)}`;
  }

  layoutFor(view) {
    const lanesPerLabel = Math.ceil((view.bottom - view.top) / MOST_LANE_LABELS);
    const labelledLanes = [...this.lanes.keys()].filter((lane) => lane % lanesPerLabel === 0);
    return {
      ...this.layout,
      uniformtext: { minsize: 9, mode: "hide" },
      xaxis: {
        ...this.layout.xaxis,
        type: this.hasDates ? "date" : "linear",
        range: [this.toAxis(view.from), this.toAxis(view.to)],
        showgrid: true,
      },
      yaxis: {
        ...this.layout.yaxis,
        range: [view.bottom, view.top],
        tickvals: labelledLanes,
        ticktext: labelledLanes.map((lane) => this.lanes[lane]),
      },
    };
  }

  // With dates, the axis takes ISO text with no time zone.
  toAxis(time) {
    if (!this.hasDates) return time;
    const date = new Date(this.origin + Math.round(time * MILLISECONDS_PER_HOUR));
    return date.toISOString().slice(0, "2027-01-04T08:00:00.000".length);
  }

  fromAxis(value) {
    if (!this.hasDates) return value;
    const milliseconds = this.element._fullLayout.xaxis.r2l(value); // Plotly's own reading of its dates
    return (milliseconds - this.origin) / MILLISECONDS_PER_HOUR;
  }

  timeText(time) {
    if (!this.hasDates) return Number(time.toFixed(2));
    return this.toAxis(time).slice(0, "2027-01-04T08:00".length).replace("T", " ");
  }
}

function readBar([lane, start, end, name, about]) {
  return { lane, start, end, name, about };
}

// From the first start to the last end, with a margin. The kinds that lie behind the others do not count.
function timeSpanned(kinds) {
  let first = Infinity;
  let last = -Infinity;
  for (const kind of kinds.filter((kind) => !kind.behind)) {
    for (const bar of kind.bars) {
      first = Math.min(first, bar.start);
      last = Math.max(last, bar.end);
    }
  }
  if (first > last) return { from: 0, to: 1 };
  const margin = (last - first) * 0.01 || 1;
  return { from: first - margin, to: last + margin };
}

// For each kind, its bars in view. While they are too many, they are merged across gaps that double in each round.
function barsToDraw(kinds, view) {
  const mergedAcross = (gap) => kinds.map((kind) => barsInView(kind.bars, view, gap));
  const count = (barsByKind) => barsByKind.reduce((sum, bars) => sum + bars.length, 0);

  let barsByKind = mergedAcross(-Infinity);
  if (count(barsByKind) <= MOST_BARS) return barsByKind;
  let gap = (view.to - view.from) * FIRST_MERGED_GAP;
  for (let round = 0; round < MOST_MERGING_ROUNDS && count(barsByKind) > MOST_MERGED_BARS; round++) {
    barsByKind = mergedAcross(gap);
    gap *= 2;
  }
  return barsByKind;
}

// Neighbours in a lane that are less than `gap` apart become one bar, whose `count` says how many it stands for.
function barsInView(bars, view, gap) {
  const shown = [];
  for (const bar of bars) {
    const isInTime = bar.end >= view.from && bar.start <= view.to;
    const isInLanes = bar.lane >= view.top - 0.5 && bar.lane <= view.bottom + 0.5;
    if (!isInTime || !isInLanes) continue;
    const previous = shown.at(-1);
    if (previous?.lane === bar.lane && bar.start - previous.end < gap) {
      previous.end = Math.max(previous.end, bar.end);
      previous.count += 1;
    } else {
      shown.push({ ...bar, count: 1 });
    }
  }
  return shown;
}

function barLabel(bar, view) {
  const isTooNarrow = bar.end - bar.start < (view.to - view.from) * NARROWEST_LABELLED_BAR;
  return bar.count > 1 || isTooNarrow ? "" : bar.name;
}
