// The forecast as a fan of moves from now. Its horizons are evenly spaced, whatever their lengths.
import * as format from './format.js';
import {rebuild} from './page.js';

// Within the viewBox of index.html.
const LEFT = 14;
const RIGHT = 286;
const MIDDLE = 78;
const REACH = 70;
const FOOT = 166;
const LABELS_MAX = 5;

function shape(tag, attributes, text = '') {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.textContent = text;
  return made;
}

function shapesOf(estimate) {
  const steps = [{horizon: 0, var: 0}, ...estimate.forecast].sort((a, b) => a.horizon - b.horizon);
  const last = steps.length - 1;
  const widest = 2 * Math.sqrt(Math.max(...steps.map((step) => step.var)));
  if (!(widest > 0)) {
    return [];
  }
  const xOf = (i) => LEFT + (RIGHT - LEFT) * i / last;
  const yOf = (move) => MIDDLE - REACH * move / widest;
  const edge = (deviations) => steps.map(
    (step, i) => `${xOf(i)},${yOf(deviations * Math.sqrt(step.var))}`);
  const stride = Math.ceil(last / LABELS_MAX);
  return [
    ...[2, 1].map((deviations) => shape('polygon',
      {points: [...edge(deviations), ...edge(-deviations).reverse()].join(' ')})),
    shape('line', {x1: LEFT, x2: RIGHT, y1: MIDDLE, y2: MIDDLE}),
    ...[2, 1, -1, -2].map((deviations) => deviations * Math.sqrt(steps[last].var)).map(
      (move) => shape('text', {x: RIGHT + 5, y: yOf(move) + 4}, format.move(move, estimate))),
    ...steps.map((step, i) => shape('text', {x: xOf(i), y: FOOT, 'text-anchor': 'middle'},
      i === 0 ? 'now' : format.span(step.horizon))).filter((label, i) => (last - i) % stride === 0),
  ];
}

export function drawFan(svg, estimate) {
  rebuild(svg, [estimate.forecast, estimate.changes], () => shapesOf(estimate));
}
