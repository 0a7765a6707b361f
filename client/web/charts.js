// One symbol's forecast, volatility and price, as charts that zoom together.
import {drawMarkList} from './events.js';
import * as format from './format.js';
import {byId, setText} from './page.js';
import {showPeriod, startPeriod, zoomOn} from './period.js';
import {bandOf, isMerged, peakOf, periodOf, rowsOf, thin, ticksOf} from './series.js';

// The first bands are the prior's, and are not allowed to set the scale.
const WARMING_UPDATES = 30;
const CROWDED_MARKS = 20;
const LABEL_PIXELS = 62;
const YEAR_PIXELS = 40;
const MONTHLY_FROM_S = 120 * format.DAY_S; // in a longer view, one day's realised is a blur
const HINT = 'Drag across a chart to zoom, or use + − ← → on it.';
const MARKS = {forecast: ['news', 'breach'], vol: [], price: ['jump', 'split']};

let charts = null; // by the names in MARKS
let subject = {points: [], marks: [], estimate: {}};
const drawn = {}; // each chart's points in view, thinned
let marks = []; // in view
let peak = null;
let realizedDays = 21;

const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
const orGap = (value) => (Number.isFinite(value) ? value : NaN);
const realizedOf = (point) => point[`realized_${realizedDays}d`];
const extent = (value) => format.extent(value, subject.estimate);

function drawMarks(name, context, area, chart) {
  context.save();
  for (const kind of MARKS[name]) {
    const ofKind = marks.filter((mark) => mark.kind === kind);
    context.fillStyle = colour(kind);
    for (const mark of ofKind) {
      const x = chart.toDomXCoord(1000 * mark.time);
      context.globalAlpha = ofKind.length > CROWDED_MARKS ? 0.06 : 0.35;
      context.fillRect(x - 0.5, area.y, 1, kind === 'jump' ? 0 : area.h);
      context.globalAlpha = 1;
      context.beginPath();
      const y = kind === 'jump' ? chart.toDomYCoord(mark.price)
        : area.y + (kind === 'breach' ? area.h - 4 : 4);
      context.arc(x, y, ofKind.length > CROWDED_MARKS ? 2 : 3.5, 0, 2 * Math.PI);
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
  if (subject.estimate.usual_vol !== undefined) {
    const y = Math.round(chart.toDomYCoord(subject.estimate.usual_vol)) + 0.5;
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

const WORDS = {
  forecast: (point) =>
    `forecast ${extent(point.vol_1d)}, realised ${extent(realizedOf(point))}`,
  vol: (point) => (isMerged(point)
    ? `highest ${extent(point.vol_max)}, lowest ${extent(point.vol_min)}, last ${extent(point.vol)}`
    : `${extent(point.vol)}, probably ${format.band(point, subject.estimate)}`),
  price: (point) => format.price(point.price),
};

// Where several points share a pixel, the ring's own is the one meant.
function readOut(name, event, time) {
  const chart = charts[name];
  const isAtPeak = name === 'vol' && peak &&
    Math.abs(chart.toDomXCoord(1000 * peak.time) - chart.eventToDomCoords(event)[0]) <= 4;
  const point = isAtPeak ? peak : drawn[name].find((other) => 1000 * other.time >= time);
  if (point) {
    setText(byId(`${name}-readout`), `${periodOf(point)}: ${WORDS[name](point)}`);
  }
}

// The library goes from years straight to decades, which can leave one label.
function timeTicks(from, to, pixels, ...rest) {
  const [first, last] = [from, to].map((time) => new Date(time).getUTCFullYear());
  if (last - first < 3) {
    return Dygraph.dateTicker(from, to, pixels, ...rest);
  }
  const step = [1, 2, 5, 10, 20].find(
    (years) => (last - first) / years <= pixels / YEAR_PIXELS) || 50;
  return Array.from({length: last - first}, (unused, i) => first + 1 + i)
    .filter((year) => year % step === 0).map((year) => ({v: Date.UTC(year), label: `${year}`}));
}

function create(name, formatValue, options) {
  const blank = options.customBars ? [[0, 0, 0]] : options.labels ? [0, 0] : [0];
  return new Dygraph(byId(`${name}-chart`), [[new Date(0), ...blank]], {
    labels: ['time', 'value'],
    labelsUTC: true,
    strokeWidth: 1.5,
    rightGap: 8,
    axisLabelFontSize: 11,
    axes: {
      x: {pixelsPerLabel: LABEL_PIXELS, ticker: timeTicks},
      y: {axisLabelWidth: 58,
        ticker: (low, high) => ticksOf(low, high).map((v) => ({v, label: formatValue(v)}))},
    },
    interactionModel: {},
    underlayCallback: (...given) => drawMarks(name, ...given),
    highlightCallback: (...given) => readOut(name, ...given),
    unhighlightCallback: () => setText(byId(`${name}-readout`), ''),
    ...options,
  });
}

function createCharts() {
  const short = (value) => Number(value.toPrecision(8)).toLocaleString('en-US',
    {maximumSignificantDigits: 8, notation: Math.abs(value) < 1e7 ? 'standard' : 'compact'});
  const vol = (value) =>
    (format.isAbsolute(subject.estimate) ? short(value) : `${short(100 * value)}%`);
  charts = {
    forecast: create('forecast', vol, {labels: ['time', 'realised', 'forecast']}),
    vol: create('vol', vol, {customBars: true, fillAlpha: 0.18, strokeWidth: 1,
      plotter: [Dygraph.Plotters.errorPlotter, Dygraph.Plotters.linePlotter, drawLevels]}),
    price: create('price', short, {}),
  };
}

function settledOf(view) {
  const settled = view.filter((point) => point.seq > WARMING_UPDATES);
  return settled.length > view.length / 2 ? settled : view;
}

const highest = (points, valueOf) =>
  points.reduce((top, point) => (valueOf(point) > top ? valueOf(point) : top), -Infinity);

function priceRange(view) {
  const high = highest(view, (point) => point.price);
  const low = -highest(view, (point) => -point.price);
  const margin = 0.08 * (high - low) || 0.001 * Math.abs(high) || 1;
  return high >= low ? [low < 0 ? low - margin : Math.max(low - margin, 0), high + margin] : [0, 1];
}

// For each chart: by what its points are thinned, their values, those of a gap, and its options.
function plansOf(view, scaled) {
  const upTo = (...tops) => [0, Math.max(0, ...tops) || 1];
  const forecastOf = (point) => point.vol_1d || 0;
  return {
    forecast: [forecastOf, (point) => [orGap(realizedOf(point)), orGap(point.vol_1d)], [NaN, NaN],
      {colors: [colour('realized'), colour('accent')],
        valueRange: upTo(1.1 * highest(scaled, forecastOf), 1.1 * highest(scaled, realizedOf))}],
    vol: [peakOf, (point) => [point.band || bandOf(point)], [[NaN, NaN, NaN]],
      {colors: [colour('accent')], valueRange: upTo(1.1 * (subject.estimate.usual_vol || 0),
        Math.min(1.08 * highest(scaled, (point) => bandOf(point)[2]),
          1.6 * highest(scaled, peakOf)))}],
    price: [peakOf, (point) => [orGap(point.price)], [NaN],
      {colors: [colour('price')], valueRange: priceRange(view)}],
  };
}

function drawWords(view) {
  setText(byId('peak'), peak
    ? `○ Peak in view: ${extent(peakOf(peak))}, ${periodOf(peak)} UTC` : '');
  setText(byId('hint'), view.length > 0 ? HINT : 'No history is kept for this period.');
  setText(byId('realized-key'), `realised over ${format.plural(realizedDays, 'day')}`);
  byId('usual-key').hidden = subject.estimate.usual_vol === undefined;
  drawMarkList(byId('marks'), marks);
}

// The charts must be on show: the library measures them.
export function drawCharts(given = subject) {
  subject = given;
  const {points} = subject;
  if (points.length === 0) {
    return;
  }
  byId('price-panel').hidden = !points.some((point) => Number.isFinite(point.price));
  byId('forecast-panel').hidden = !points.some((point) => Number.isFinite(point.vol_1d));
  if (!charts) {
    createCharts();
  }
  const [from, to] = showPeriod(points[0].time, points[points.length - 1].time);
  const isInView = ({time}) => time >= from && time <= to;
  const view = points.filter(isInView);
  const scaled = settledOf(view);
  marks = subject.marks.filter(isInView);
  peak = scaled.reduce((top, point) => (peakOf(point) > peakOf(top) ? point : top), scaled[0]);
  realizedDays = to - from > MONTHLY_FROM_S || view.some(({span}) => span >= format.DAY_S) ? 21 : 1;
  // A neighbour on each side carries the line to the edge.
  const before = points.filter(({time}) => time < from).slice(-1);
  const after = points.filter(({time}) => time > to).slice(0, 1);
  const plans = Object.entries(plansOf(view, scaled));
  for (const [name, [heightOf, valuesOf, nothing, options]] of plans) {
    drawn[name] = [...before, ...thin(view, heightOf), ...after];
    charts[name].updateOptions({...options, dateWindow: [1000 * from, 1000 * to],
      gridLineColor: colour('line'), axisLineColor: colour('line'), gridLineWidth: 1,
      drawPoints: view.length < 3, file: rowsOf(drawn[name], valuesOf, nothing)});
  }
  drawWords(view);
}

export function clearCharts() {
  Object.values(charts || {}).forEach((chart) => chart.destroy());
  charts = null;
  subject = {...subject, points: []};
  byId('period-fault').hidden = true;
  Object.keys(MARKS).forEach((name) => setText(byId(`${name}-readout`), ''));
}

export function startCharts() {
  // The library's legend writes inline styles, which the content security policy forbids.
  Dygraph.PLUGINS = Dygraph.PLUGINS.filter((plugin) => plugin !== Dygraph.Plugins.Legend);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => drawCharts());
  const sizes = new ResizeObserver(
    () => Object.values(charts || {}).forEach((chart) => chart.resize()));
  for (const name of Object.keys(MARKS)) {
    const holder = byId(`${name}-chart`).parentElement;
    sizes.observe(holder);
    zoomOn(holder, (x) => charts[name].toDataXCoord(x) / 1000);
  }
  startPeriod();
}
