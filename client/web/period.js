// The period that a symbol's charts show. It is kept in the address, and chosen by mouse, touch or
// keyboard. Times are Unix seconds.
import {DAY_S, minute, moment} from './format.js';
import {byId, choice, linkWith, linked, redraw} from './page.js';

const SPANS = new Map([['10m', 600], ['1h', 3600], ['1d', DAY_S], ['1w', 7 * DAY_S],
  ['1mo', 30 * DAY_S], ['1y', 365 * DAY_S], ['10y', 3652 * DAY_S]]);
const SPANS_OFFERED = 4;
const SHORTEST_S = 10;
const DRAG_PIXELS = 8;
// What each does to the width, and by how many widths it moves.
const STEPS = {in: [0.5, 0], out: [2, 0], earlier: [1, -0.5], later: [1, 0.5]};
const KEYS = {'+': 'in', '=': 'in', ArrowUp: 'in', '-': 'out', ArrowDown: 'out',
  ArrowLeft: 'earlier', ArrowRight: 'later'};

let whole = [0, 1];
let filledFor = null; // the address, when the two times were last filled in

// Takes 2008, 2008-09, 2008-09-15 and 2008-09-15 14:30, in UTC. NaN for anything else.
function parse(text) {
  const [, day, time = '00:00'] =
    /^(\d{4}(?:-\d\d){0,2})(?:[T ](\d\d:\d\d(?::\d\d)?))?Z?$/.exec((text || '').trim()) || [];
  return day ? Date.parse(`${`${day}-01-01`.slice(0, 10)}T${time}Z`) / 1000 : NaN;
}

const textOf = (time) => moment(time).replace(/( 00:00)?:00$/, '');
const linkOfSpan = (span) => linkWith({span, from: null, to: null});

function current() {
  const [first, last] = whole;
  const [from, to] = ['from', 'to'].map((name) => parse(linked().get(name)));
  const end = Number.isNaN(to) ? last : to;
  const span = SPANS.get(linked().get('span')) || Infinity;
  return [Math.min(Number.isNaN(from) ? Math.max(first, end - span) : from, end - 1), end];
}

function go(from, to) {
  const unit = [DAY_S, 60].find((seconds) => to - from > 20 * seconds) || 1;
  const text = (time, round) => textOf(round(time / unit) * unit).replace(' ', 'T');
  location.hash = from <= whole[0] && to >= whole[1] ? linkOfSpan(null)
    : linkWith({span: null, from: text(from, Math.round), to: text(to, Math.ceil)});
}

function step(name) {
  const [scale, shift] = STEPS[name];
  const [from, to] = current();
  const width = Math.max(scale * (to - from), SHORTEST_S);
  const start = (from + to - width) / 2 + shift * width;
  const within = Math.max(whole[0], Math.min(start, whole[1] - width));
  go(within, within + width);
}

// `first` and `last` are the times of the whole history. Gives the period to show.
export function showPeriod(first, last) {
  whole = [first, last];
  const period = current();
  const isZoomed = linked().has('from') || linked().has('to');
  const offered = [...SPANS.keys()].filter((span) => SPANS.get(span) < last - first)
    .slice(-SPANS_OFFERED);
  redraw(byId('ranges'), [offered, location.hash], () => [...offered, null].map((span) =>
    choice(span || 'All', linkOfSpan(span), !isZoomed && span === linked().get('span'))));
  if (filledFor !== location.hash || !byId('period').contains(document.activeElement)) {
    filledFor = location.hash;
    ['from', 'to'].forEach((id, i) => Object.assign(byId(id), {value: minute(period[i])}));
  }
  return period;
}

function onSubmit(event) {
  event.preventDefault();
  const [from, to] = ['from', 'to'].map((id) => parse(byId(id).value));
  byId('period-fault').hidden = from < to;
  if (from < to) {
    const text = (time) => textOf(time).replace(' ', 'T');
    location.hash = linkWith({span: null, from: text(from), to: text(to)});
  }
}

// A drag across `holder` zooms. style.css leaves one up or down to scroll the page.
export function zoomOn(holder, timeAt) {
  const marker = holder.querySelector('.selection');
  const offsetOf = (event) => event.clientX - holder.getBoundingClientRect().left;
  let start = null;
  const end = () => {
    start = null;
    marker.hidden = true;
  };
  holder.addEventListener('pointerdown', (event) => {
    start = event.isPrimary && event.button === 0 ? offsetOf(event) : null;
  });
  addEventListener('pointermove', (event) => {
    if (start !== null) {
      marker.hidden = false;
      marker.style.left = `${Math.min(start, offsetOf(event))}px`;
      marker.style.width = `${Math.abs(start - offsetOf(event))}px`;
    }
  });
  addEventListener('pointerup', (event) => {
    if (start !== null && Math.abs(start - offsetOf(event)) >= DRAG_PIXELS) {
      go(...[start, offsetOf(event)].sort((a, b) => a - b).map(timeAt));
    }
    end();
  });
  addEventListener('pointercancel', end);
  holder.addEventListener('dblclick', () => Object.assign(location, {hash: linkOfSpan(null)}));
  holder.addEventListener('keydown', (event) => {
    if (event.key in KEYS && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      step(KEYS[event.key]);
    }
  });
}

export function startPeriod() {
  byId('period').addEventListener('submit', onSubmit);
  for (const button of byId('steps').children) {
    button.addEventListener('click', () => step(button.dataset.step));
  }
}
