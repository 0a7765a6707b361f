// Numbers and times as text. Each gives a dash for a value that is absent.
const DASH = '–';
const UNITS = [[86400, 'd'], [3600, 'h'], [60, 'min'], [1, 's']];

const orDash = (format) => (value) => (Number.isFinite(value) ? format(value) : DASH);

// By their number of decimals. Making one takes far longer than using it.
const grouped = Array.from({length: 13}, (unused, decimals) => new Intl.NumberFormat('en-US',
  {minimumFractionDigits: decimals, maximumFractionDigits: decimals}));

export const count = orDash((value) => grouped[0].format(value));

export const number = orDash((value) => {
  const size = Math.abs(value);
  return size !== 0 && (size < 1e-3 || size >= 1e6)
    ? value.toExponential(2) : String(Number(value.toPrecision(3)));
});

const percent = orDash((share) => {
  const size = Math.abs(100 * share);
  if (size >= 1e5 || (size < 0.01 && size > 0)) {
    return `${number(100 * share)}%`;
  }
  return `${(100 * share).toFixed(size < 1 ? 2 : size < 1000 ? 1 : 0)}%`;
});

export const isAbsolute = (source) => source.changes === 'absolute';

// A volatility or a move, in the unit of the estimate, row or alert that it is from.
export const extent = (value, source) => (isAbsolute(source) ? number : percent)(value);

export const signedExtent = (value, source) =>
  (value < 0 ? '−' : '+') + extent(Math.abs(value), source);

export const band = (point, source = point) =>
  `${extent(point.vol_lo, source)} – ${extent(point.vol_hi, source)}`;

export const change = orDash((share) => {
  const size = Math.abs(100 * share);
  return `${size < 0.05 ? '' : share < 0 ? '−' : '+'}${size.toFixed(size < 100 ? 1 : 0)}%`;
});

export const price = orDash((value) => {
  const size = Math.abs(value);
  if (size < 1e-7 || size >= 1e12) {
    return number(value);
  }
  return grouped[Math.max(2, 4 - Math.floor(Math.log10(size)))].format(value);
});

function inUnits(seconds, round) {
  const [size, unit] = UNITS.find(([least]) => seconds >= least) || UNITS[UNITS.length - 1];
  return `${round(seconds / size)} ${unit}`;
}

export const span = orDash((seconds) => inUnits(seconds, number));
export const age = orDash(
  (seconds) => inUnits(Math.max(seconds, 0), Math.floor).replace(' min', 'm').replace(' ', ''));

export const moment = orDash(
  (unix) => new Date(1000 * unix).toISOString().slice(0, 19).replace('T', ' '));

export const plural = (amount, noun) => `${count(amount)} ${noun}${amount === 1 ? '' : 's'}`;
export const minute = (unix) => moment(unix).slice(0, 16);
export const percentile = orDash((value) => value.toFixed(0));
export const money = orDash((value) => (value < 0 ? '−' : '') +
  grouped[Math.abs(value) < 1000 ? 2 : 0].format(Math.abs(value)));

// Of value at risk: whole days are trading days, and any other time is open market.
export function horizon(text) {
  const [, days] = /^(\d+)d$/.exec(text) || [];
  return days ? plural(Number(days), 'trading day') : `${text} of open market`;
}

export const odds = (p) => `1 in ${Number((1 / Math.min(p, 1 - p)).toFixed(1))}`;

// A log return as the change of price that it is.
export const move = (value, source) =>
  signedExtent(isAbsolute(source) ? value : Math.expm1(value), source);
