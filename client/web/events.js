// What has happened to a symbol, as marks for its charts and as a list, and what lies ahead of it.
import * as format from './format.js';
import {element, redraw, rowOf} from './page.js';

const ROWS_SHOWN = 8;
const WHEN = {before: ', before the open', after: ', after the close'};

// `event` is a row of the route `calendar`. One with a date alone may come at any time of that day.
const isAction = ({event}) => ['split', 'dividend', 'roll', 'move'].includes(event);
const endOf = (event) => event.time +
  (['after', 'unknown'].includes(event.when) && !isAction(event) ? format.DAY_S - 1 : 0);
const dateOf = ({time, when}) => (when ? format.date(time) : format.minute(time));

function describe({event, value, when}) {
  return event === 'split' ? `Split ${format.split(value)}`
    : event === 'dividend' ? `Dividend of ${format.number(value)}`
      : event === 'roll' ? 'Roll to a new contract'
        : event === 'move' ? 'A move declared real' : event + (WHEN[when] || '');
}

// The presumed splits among the alerts, but for those that an events file has since settled.
export const presumedSplits = (alerts, events) => alerts.filter((alert) => alert.presumed_split &&
  !events.some(({event, time}) => ['split', 'move'].includes(event) &&
    Math.abs(time - alert.time) < 1.5 * format.DAY_S));

// Each has a `kind` and a `time`, and those that are listed a `text` and a `date`.
export function marksOf(points, events, alerts) {
  const rises = (name) => points.filter((point, i) => i > 0 && point[name] > points[i - 1][name]);
  return [
    ...rises('jumps').map(({time, price}) => ({kind: 'jump', time, price})),
    ...rises('breaches').map(({time}) => ({kind: 'breach', time, date: format.date(time),
      text: 'Fell past its 1 in 100 point'})),
    ...events.map((event) => ({time: endOf(event), date: dateOf(event), text: describe(event),
      kind: event.event === 'split' ? 'split' : isAction(event) ? 'action' : 'news'})),
    ...presumedSplits(alerts, events).map(({time, presumed_split: ratio}) => ({kind: 'split', time,
      date: format.date(time), text: `Presumed split ${format.split(ratio)}`})),
  ].sort((a, b) => a.time - b.time);
}

function drawRows(table, all) {
  const rest = all.length - ROWS_SHOWN;
  const shown = all.length === 0 ? [['None']]
    : [...all.slice(0, ROWS_SHOWN), ...(rest > 0 ? [[`and ${format.count(rest)} more`]] : [])];
  redraw(table, shown, () => shown.map(([text, date, kind]) => rowOf('td', date === undefined
    ? [text] : [element('span', {className: `key ${kind}`}, text), date])));
}

export function drawMarkList(table, marks) {
  drawRows(table, marks.filter((mark) => mark.text).reverse()
    .map(({text, date, kind}) => [text, date, kind]));
}

export function drawAhead(table, events, estimate) {
  const {next_event: next = {}} = estimate;
  const ahead = events.filter((event) => endOf(event) > estimate.time);
  const first = ahead.find(({event}) => event === next.event);
  drawRows(table, ahead.map((event) => [
    describe(event) + (event === first ? `: adds ±${format.extent(next.sd, estimate)}` : ''),
    dateOf(event), event.event === 'split' ? 'split' : isAction(event) ? 'action' : 'news']));
}
