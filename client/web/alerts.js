// The latest alerts of a symbol or a portfolio, in words.
import * as format from './format.js';
import {fillTable} from './page.js';

export const ALERTS_SHOWN = 6;

function describe(alert, unit) {
  const {kind, state, size, threshold} = alert;
  const raised = state === 'raised';
  if (kind === 'jump') {
    return `Jump of ${format.signedExtent(size, unit)}`;
  }
  if (kind === 'stale') {
    return raised ? 'Went stale' : 'Ticking again';
  }
  const [subject, limit] = {
    percentile_above: ['Percentile', format.percentile(threshold)],
    var_above: ['Value at risk', format.money(threshold)],
  }[kind] || ['Vol', format.extent(threshold, unit)];
  const side = kind === 'vol_below' ? 'below' : 'above';
  return `${subject} ${raised ? '' : 'no longer '}${side} ` +
    (threshold === undefined ? 'its limit' : limit);
}

// `unit` is the symbol's estimate, which says whether its changes are absolute.
export function drawAlerts(table, alerts, unit = {}) {
  const latest = alerts.slice(-ALERTS_SHOWN).reverse();
  fillTable(table, latest.length === 0 ? [['None']] : latest.map((alert) => [
    describe(alert, unit) + (alert.historic ? ' (historic)' : ''), format.minute(alert.time)]));
  [...table.rows].forEach((row, i) => row.classList.toggle('historic',
    Boolean(latest[i] && latest[i].historic)));
}
