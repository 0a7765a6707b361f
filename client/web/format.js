// Numbers and times as text. Each gives a dash for a value that is absent.
const DASH = '–';
const UNITS = [[86400, 'd'], [3600, 'h'], [60, 'min'], [1, 's']];
const CLOCK_ERROR_S = 300;
const NAMES_SHOWN = 8;
export const DAY_S = 86400;
export const YEAR_S = 365.25 * DAY_S;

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

const percent = orDash((part) => {
  const size = Math.abs(100 * part);
  if (size >= 1e5 || (size < 0.01 && size > 0)) {
    return `${number(100 * part)}%`;
  }
  return `${(100 * part).toFixed(size < 1 ? 2 : size < 1000 ? 1 : 0)}%`;
});

export const isAbsolute = (source) => source.changes === 'absolute';

// A volatility or a move, in the unit of the estimate, row or alert that it is from.
export const extent = (value, source) => (isAbsolute(source) ? number : percent)(value);

export const signedExtent = (value, source) =>
  (value < 0 ? '−' : '+') + extent(Math.abs(value), source);

export const band = (point, source = point) =>
  `${extent(point.vol_lo, source)} – ${extent(point.vol_hi, source)}`;

export const change = orDash((part) => {
  const size = Math.abs(100 * part);
  return `${size < 0.05 ? '' : part < 0 ? '−' : '+'}${size.toFixed(size < 100 ? 1 : 0)}%`;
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
export const age = orDash((seconds) => {
  if (seconds < -CLOCK_ERROR_S) {
    return 'ahead';
  }
  return seconds >= 2 * YEAR_S ? `${Math.floor(seconds / YEAR_S)}y`
    : inUnits(Math.max(seconds, 0), Math.floor).replace(' min', 'm').replace(' ', '');
});

export const moment = orDash(
  (unix) => new Date(1000 * unix).toISOString().slice(0, 19).replace('T', ' '));

export const plural = (amount, noun) => `${count(amount)} ${noun}${amount === 1 ? '' : 's'}`;
export const minute = (unix) => moment(unix).slice(0, 16);
export const date = (unix) => moment(unix).slice(0, 10);
// A daily close is often stamped with its date alone.
export const when = (unix) => (unix % DAY_S === 0 ? date(unix) : minute(unix));
export const some = (names) => names.slice(0, NAMES_SHOWN).join(', ') +
  (names.length > NAMES_SHOWN ? ` and ${count(names.length - NAMES_SHOWN)} more` : '');
export const share = orDash((value) => `${(100 * value).toFixed(1)}%`
  .replace('-0.0%', '0.0%').replace('-', '−'));
export const correlation = (value) => value.toFixed(2).replace('-0.00', '0.00').replace('-', '−');
export const split = (ratio) => (Math.abs(ratio - 1.5) < 1e-6 ? '3:2'
  : Math.abs(ratio - 2 / 3) < 1e-6 ? '2:3'
    : ratio >= 1 ? `${number(ratio)}:1` : `1:${number(1 / ratio)}`);
export const percentile = orDash((value) => value.toFixed(0));
export const money = orDash((value) => (value < 0 ? '−' : '') +
  grouped[Math.abs(value) < 1000 ? 2 : 0].format(Math.abs(value)));

export const profit = orDash((value) => (value > 0 ? '+' : '') + money(value));

// Of value at risk: whole days are trading days, and any other time is open market, which gives 0.
export const tradingDays = (text) => (/^\d+t?d$/.test(text) ? parseInt(text, 10) : 0);
export const horizon = (text) =>
  (tradingDays(text) ? plural(tradingDays(text), 'trading day') : `${text} of open market`);

export const odds = (p) => `1 in ${Number((1 / Math.min(p, 1 - p)).toFixed(1))}`;

// A log return as the change of price that it is.
export const move = (value, source) =>
  signedExtent(isAbsolute(source) ? value : Math.expm1(value), source);
