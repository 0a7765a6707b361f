// A symbol's points of history, made ready to draw. A point that is live is an estimate.
import {DAY_S, YEAR_S, date, minute, moment, when} from './format.js';

// The line is broken at a gap that is this share of the width and so many usual gaps long.
const CLOSURE_SHARE = 0.02;
const CLOSURE_GAPS = 30;
const SLICES = 1200; // of the width, each drawn as one point
const CLOCK_CHANGE_S = 7200; // by which a closure may fall short of whole days
const ROUNDING = 1e-6;

// A stored point stands for a span, and the band takes in all that vol did in it.
export const peakOf = (point) => point.vol_max || point.vol;
export const bandOf = (point) => [Math.min(point.vol_lo, point.vol_min || point.vol), point.vol,
  Math.max(point.vol_hi, peakOf(point))];
export const isMerged = (point) => point.vol_max > point.vol_min;

// Of a point of several updates, only the span is known in which its highest came.
export function periodOf(point) {
  if (!isMerged(point)) {
    return point.time % 60 === 0 ? when(point.time) : moment(point.time);
  }
  const start = Math.floor(point.time / point.span) * point.span;
  return point.span === DAY_S ? date(start)
    : `${minute(start)} to ${minute(start + point.span).slice(point.span < DAY_S ? 11 : 0)}`;
}

// Each slice of the view is drawn as its highest point, with a band that takes in the rest.
export function thin(view, heightOf) {
  if (view.length <= SLICES) {
    return view;
  }
  const width = (view[view.length - 1].time - view[0].time) / SLICES;
  const slices = new Map();
  for (const point of view) {
    const slice = Math.floor((point.time - view[0].time) / width);
    const other = slices.get(slice) || {...point, band: bandOf(point)};
    const [low, , high] = bandOf(point);
    const highest = heightOf(point) > heightOf(other) ? point : other;
    slices.set(slice, {...highest,
      band: [Math.min(low, other.band[0]), highest.vol, Math.max(high, other.band[2])]});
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

// Rows for the chart library. `nothing` stands for the values in a closure.
export function rowsOf(drawn, valuesOf, nothing) {
  const gap = closureGap(drawn.slice(1, -1));
  return drawn.flatMap((point, i) => [
    ...(i > 0 && point.time - drawn[i - 1].time > gap + 2 * (point.span || 0)
      ? [[new Date(1000 * point.time - 1), ...nothing]] : []),
    [new Date(1000 * point.time), ...valuesOf(point)]]);
}

// The trading days since the point before. Whole days of closure do not count, and days that have
// been merged in UTC need not be the market's, so they count at the mean rate of its year.
function tradingDaysOf(point, before, daysPerYear) {
  const gap = point.time - before.time;
  if (point.span >= DAY_S) {
    return isMerged(point) ? gap * daysPerYear / YEAR_S : point.span / DAY_S;
  }
  const closed = Math.floor(Math.max(gap - point.span + CLOCK_CHANGE_S, 0) / DAY_S);
  return Math.max(gap - closed * DAY_S, Math.min(gap, point.span)) / DAY_S;
}

// Gives stored points the `realized_1d` and `realized_21d` that an estimate has.
export function addRealized(points, daysPerYear) {
  const sums = []; // of trading days and of variance, up to each point
  const starts = {1: 0, 21: 0};
  points.forEach((point, i) => {
    if (i === 0 || !Number.isFinite(point.realized_var)) {
      sums.push([0, 0]);
      Object.assign(starts, {1: i, 21: i});
      return;
    }
    const [days, variance] = [sums[i - 1][0] + tradingDaysOf(point, points[i - 1], daysPerYear),
      sums[i - 1][1] + point.realized_var];
    sums.push([days, variance]);
    for (const length of [1, 21]) {
      while (starts[length] + 1 < i && days - sums[starts[length] + 1][0] >= length - ROUNDING) {
        starts[length]++;
      }
      const [daysBefore, varianceBefore] = sums[starts[length]];
      if (days - daysBefore >= length - ROUNDING) {
        point[`realized_${length}d`] =
          Math.sqrt(Math.max(variance - varianceBefore, 0) / (days - daysBefore) * daysPerYear);
      }
    }
  });
}

// Round values from `low` to `high`: at least three, if those differ.
export function ticksOf(low, high) {
  const most = (high - low) / 3;
  if (!(most > 0)) {
    return [];
  }
  const power = 10 ** Math.floor(Math.log10(most));
  const step = power * ([5, 2.5, 2].find((multiple) => multiple * power <= most) || 1);
  const first = Math.ceil(low / step);
  return Array.from({length: Math.floor(high / step) - first + 1},
    (unused, i) => (first + i) * step);
}
