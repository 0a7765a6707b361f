// Alerts in words: the latest of a symbol or a portfolio, and those that stand.
import * as format from './format.js';
import {redraw, rowOf} from './page.js';

const ALERTS_SHOWN = 8;
const STANDING = {vol_above: 'volatility above its limit', vol_below: 'volatility below its limit',
  percentile_above: 'unusually volatile'};

// Of a row of `list`, or the reply of `get`. Empty if it is past no threshold.
export const standingOf = ({alerts = []}) =>
  alerts.map((kind) => STANDING[kind]).filter(Boolean).join(', ');

function describe(alert, unit) {
  const {kind, state, size, threshold} = alert;
  const raised = state === 'raised';
  if (alert.presumed_split) {
    return `Presumed a ${format.split(alert.presumed_split)} split`;
  }
  if (kind === 'jump') {
    return `Jump of ${format.move(size, unit)}`;
  }
  if (kind === 'stale') {
    return raised ? 'Went stale' : 'Ticking again';
  }
  const [subject, limit] = {
    percentile_above: ['Percentile', format.percentile(threshold)],
    var_above: ['Value at risk', format.money(threshold)],
  }[kind] || ['Volatility', format.extent(threshold, unit)];
  const side = kind === 'vol_below' ? 'below' : 'above';
  return `${subject} ${raised ? '' : 'no longer '}${side} ` +
    (threshold === undefined ? 'its limit' : limit);
}

// The alerts of the kinds in `standing` come first, however old they are. `unit` is the symbol's
// estimate, which says whether its changes are absolute.
export function drawAlerts(table, alerts, standing = [], unit = {}) {
  const newest = [...alerts].reverse();
  const first = standing.map((kind) => newest.find((alert) => alert.kind === kind))
    .filter((alert) => alert && alert.state === 'raised');
  const shown = [...new Set([...first, ...newest])].slice(0, ALERTS_SHOWN);
  redraw(table, [shown, standing, unit.changes], () => (shown.length === 0 ? [rowOf('td', ['None'])]
    : shown.map((alert) => {
      const stands = first.includes(alert);
      const note = stands ? ' (stands)' : alert.historic ? ' (historic)' : '';
      return rowOf('td', [describe(alert, unit) + note, format.when(alert.time)],
        {className: stands ? 'stands' : alert.historic ? 'historic' : ''});
    })));
}
