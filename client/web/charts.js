// One symbol's volatility and price, as two charts that zoom together. Points are history rows.
import * as format from './format.js';
import {byId, setText} from './page.js';

const SPANS = [['10m', 600], ['1h', 3600], ['1d', 86400], ['1w', 7 * 86400], ['1mo', 30 * 86400],
  ['1y', 365 * 86400], ['10y', 3652 * 86400]];
// The line is broken at a gap that is this share of the width and so many usual gaps long.
const CLOSURE_SHARE = 0.02;
const CLOSURE_GAPS = 30;
// The first bands are the prior's, and are not allowed to set the scale.
const WARMING_UPDATES = 30;
const SLICES = 1200; // of the width, each drawn as one point
const HINT = 'Drag to zoom; double-click to undo.';

let charts = [];
let points = [];
let latest = {}; // the estimate, which gives the points their unit
let drawn = []; // the points in view, thinned
let peak = null;
let hint = '';
let jumps = [];
let span = Infinity; // seconds before the newest point
let zoom = null; // milliseconds, where the user has dragged

const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

// A stored point stands for a span, and the band takes in all that vol did in it.
const peakOf = (point) => point.vol_max || point.vol;
const bandOf = (point) => [Math.min(point.vol_lo, point.vol_min || point.vol), point.vol,
  Math.max(point.vol_hi, peakOf(point))];

// Each slice of the view is drawn as its highest point, with a band that takes in the rest.
function thin(view) {
  if (view.length <= SLICES) {
    return view;
  }
  const width = (view[view.length - 1].time - view[0].time) / SLICES;
  const slices = new Map();
  for (const point of view) {
    const slice = Math.floor((point.time - view[0].time) / width);
    const other = slices.get(slice) || point;
    const [one, two] = [bandOf(point), bandOf(other)];
    slices.set(slice, {...(peakOf(point) >= peakOf(other) ? point : other),
      vol_lo: Math.min(one[0], two[0]), vol_hi: Math.max(one[2], two[2])});
  }
  return [...slices.values()];
}

function closureGap(view) {
  const gaps = view.slice(1).map((point, i) => point.time - view[i].time).sort((a, b) => a - b);
  if (gaps.length < 2) {
    return Infinity;
  }
  // Stored points are coarser than live ones, so a usual gap is one of the longer few.
  const usual = gaps[gaps.length - 1 - Math.min(Math.ceil(gaps.length / 50), gaps.length - 1)];
  return Math.max(CLOSURE_SHARE * (view[view.length - 1].time - view[0].time), 120,
    CLOSURE_GAPS * usual);
}

function series(valueOf, nothing, gap) {
  const data = [];
  drawn.forEach((point, i) => {
    if (i > 0 && point.time - drawn[i - 1].time > gap + 2 * (point.span || 0)) {
      data.push([new Date(1000 * point.time - 1), nothing]);
    }
    data.push([new Date(1000 * point.time), valueOf(point)]);
  });
  return data;
}

function drawJumps(context, area, chart) {
  context.save();
  context.fillStyle = colour('jump');
  for (const point of jumps) {
    const [x, y] = chart.toDomCoords(1000 * point.time, point.price);
    context.globalAlpha = jumps.length > 40 ? 0.06 : 0.3;
    context.fillRect(x - 0.5, area.y, 1, area.h);
    if (chart === charts[1]) {
      context.globalAlpha = 1;
      context.beginPath();
      context.arc(x, y, 3.5, 0, 2 * Math.PI);
      context.fill();
    }
  }
  context.restore();
}

function drawLevels({drawingContext: context, plotArea: area, dygraph: chart}) {
  context.save();
  context.strokeStyle = colour('text');
  if (peak) {
    context.beginPath();
    context.arc(...chart.toDomCoords(1000 * peak.time, peakOf(peak)), 4, 0, 2 * Math.PI);
    context.stroke();
  }
  if (latest.usual_vol !== undefined) {
    const y = Math.round(chart.toDomYCoord(latest.usual_vol)) + 0.5;
    context.strokeStyle = colour('up');
    context.lineWidth = 1;
    context.setLineDash([6, 4]);
    context.beginPath();
    context.moveTo(area.x, y);
    context.lineTo(area.x + area.w, y);
    context.stroke();
  }
  context.restore();
}

function readOut(event, time) {
  const point = drawn.find((candidate) => 1000 * candidate.time >= time);
  if (point) {
    const price = point.price === undefined ? '' : ` · price ${format.price(point.price)}`;
    setText(byId('readout'), `${format.moment(point.time)} UTC · ` +
      `vol ${format.extent(point.vol, latest)} (${format.band(point, latest)})${price}`);
  }
}

function create(id, formatValue, options) {
  const {mousedown} = Dygraph.defaultInteractionModel;
  const dblclick = () => choose(span);
  return new Dygraph(byId(id), [[new Date(0), options.customBars ? [0, 0, 0] : 0]], {
    labels: ['time', 'value'],
    labelsUTC: true,
    strokeWidth: 1.5,
    rightGap: 8,
    axisLabelFontSize: 11,
    axes: {
      x: {pixelsPerLabel: 56},
      y: {axisLabelFormatter: formatValue, axisLabelWidth: 58, pixelsPerLabel: 32},
    },
    // Touches are left to scroll the page.
    interactionModel: {mousedown, dblclick, willDestroyContextMyself: true},
    underlayCallback: drawJumps,
    highlightCallback: readOut,
    unhighlightCallback: () => setText(byId('readout'), hint),
    zoomCallback: (from, to) => {
      zoom = [from, to];
      drawCharts(points);
    },
    ...options,
  });
}

function createCharts() {
  const short = (value) => Number(value.toPrecision(8)).toLocaleString('en-US',
    {maximumSignificantDigits: 8});
  const vol = (value) => (format.isAbsolute(latest) ? short(value) : `${short(100 * value)}%`);
  charts = [
    create('vol-chart', vol, {customBars: true, fillAlpha: 0.18,
      plotter: [Dygraph.Plotters.errorPlotter, Dygraph.Plotters.linePlotter, drawLevels]}),
    create('price-chart', short, {}),
  ];
}

function choose(seconds) {
  span = seconds;
  zoom = null;
  drawCharts(points);
}

function drawSpans(whole) {
  const offered = [...SPANS.filter(([, seconds]) => seconds < whole).slice(-5), ['All', Infinity]];
  const holder = byId('ranges');
  if (holder.textContent !== offered.map(([label]) => label).join('')) {
    holder.replaceChildren(...offered.map(([label, seconds]) => Object.assign(
      document.createElement('button'), {textContent: label, onclick: () => choose(seconds)})));
  }
  holder.hidden = offered.length === 1;
  offered.forEach(([, seconds], i) => holder.children[i].setAttribute(
    'aria-pressed', !zoom && seconds === span));
}

function settledOf(view) {
  const settled = view.filter((point) => point.seq > WARMING_UPDATES);
  return settled.length > view.length / 2 ? settled : view;
}

function volRange(scaled) {
  const highest = (valueOf) => scaled.reduce((top, point) => Math.max(top, valueOf(point)), 0);
  const top = Math.min(1.05 * highest((point) => bandOf(point)[2]), 1.6 * highest(peakOf));
  return [0, Math.max(top, 1.1 * (latest.usual_vol || 0)) || 1];
}

function drawWords([from, to]) {
  const before = hint;
  hint = `${format.minute(from / 1000)} to ${format.minute(to / 1000)} UTC. ${HINT}`;
  if (['', before].includes(byId('readout').textContent)) {
    setText(byId('readout'), hint);
  }
  setText(byId('peak'), peak
    ? `○ Peak in view: ${format.extent(peakOf(peak), latest)} at ${format.minute(peak.time)} UTC`
    : '');
  byId('usual-key').hidden = latest.usual_vol === undefined;
}

// The charts must be on show: the library measures them.
export function drawCharts(all, estimate = latest) {
  points = all;
  latest = estimate;
  if (points.length === 0) {
    return;
  }
  const priced = points.some((point) => point.price !== undefined);
  byId('price-panel').hidden = !priced;
  if (charts.length === 0) {
    createCharts();
  }
  const first = points[0].time;
  const last = points[points.length - 1].time;
  const dateWindow = zoom || [1000 * Math.min(Math.max(first, last - span), last - 1), 1000 * last];
  const isInView = ({time}) => 1000 * time >= dateWindow[0] && 1000 * time <= dateWindow[1];
  const view = points.filter(isInView);
  const scaled = settledOf(view);
  jumps = points.filter((point, i) => i > 0 && point.jumps > points[i - 1].jumps &&
    isInView(point));
  peak = scaled.reduce((top, point) => (peakOf(point) > peakOf(top) ? point : top), scaled[0]);
  // A neighbour on each side carries the line to the edge.
  drawn = [...points.filter(({time}) => 1000 * time < dateWindow[0]).slice(-1), ...thin(view),
    ...points.filter(({time}) => 1000 * time > dateWindow[1]).slice(0, 1)];
  const gap = closureGap(drawn.filter(isInView));
  const shared = {dateWindow, gridLineColor: colour('line'), axisLineColor: colour('line'),
    gridLineWidth: 1, drawPoints: view.length < 3};
  charts[0].updateOptions({...shared, colors: [colour('accent')], valueRange: volRange(scaled),
    file: series(bandOf, [NaN, NaN, NaN], gap)});
  if (priced) {
    charts[1].updateOptions({...shared, colors: [colour('price')], valueRange: [null, null],
      file: series((point) => (point.price === undefined ? NaN : point.price), NaN, gap)});
  }
  drawSpans(last - first);
  drawWords(dateWindow);
}

export function clearCharts() {
  charts.forEach((chart) => chart.destroy());
  charts = [];
  points = [];
  span = Infinity;
  zoom = null;
  setText(byId('readout'), '');
}

export function startCharts() {
  // The library's legend writes inline styles, which the content security policy forbids.
  Dygraph.PLUGINS = Dygraph.PLUGINS.filter((plugin) => plugin !== Dygraph.Plugins.Legend);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => drawCharts(points));
  new ResizeObserver(() => charts.forEach((chart) => chart.resize())).observe(byId('figures'));
}
