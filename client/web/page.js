// Small ways into the document. Text only ever goes in as text.
export const byId = (id) => document.getElementById(id);

// Leaving an unchanged text alone spares a layout, and keeps the user's selection.
export function setText(holder, text) {
  if (holder.textContent !== text) {
    holder.textContent = text;
  }
}

export function fillTable(table, rows) {
  while (table.rows.length > rows.length) {
    table.deleteRow(-1);
  }
  rows.forEach((cells, i) => {
    const row = table.rows[i] || table.insertRow();
    while (row.cells.length > cells.length) {
      row.deleteCell(-1);
    }
    cells.forEach((text, j) => setText(row.cells[j] || row.insertCell(), text));
  });
}

// Gives a function that has `draw` called once before the next frame, however often it is asked.
export function oncePerFrame(draw) {
  let asked = false;
  return () => {
    if (!asked) {
      asked = true;
      requestAnimationFrame(() => {
        asked = false;
        draw();
      });
    }
  };
}

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function shape(tag, attributes, ...children) {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children);
  return made;
}

export function styled(made, style) {
  Object.entries(style).forEach(([name, value]) => made.style.setProperty(name, value));
  return made;
}

export const aside = (text) => element('p', {className: 'aside'}, text);

// Each of `cells` is a cell, or what goes in one.
export const rowOf = (tag, cells, properties = {}) => element('tr', properties,
  ...cells.map((cell) => (cell instanceof HTMLTableCellElement ? cell : element(tag, {}, cell))));

function copyAttributes(node, model) {
  node.getAttributeNames().filter((name) => !model.hasAttribute(name))
    .forEach((name) => node.removeAttribute(name));
  for (const {name, value} of model.attributes) {
    if (node.getAttribute(name) === value) {
      continue;
    }
    if (name === 'style') { // the content security policy forbids setting it as an attribute
      node.style.cssText = value;
    } else {
      node.setAttribute(name, value);
    }
  }
}

function patch(holder, models) {
  const nodes = [...holder.childNodes];
  nodes.slice(models.length).forEach((node) => node.remove());
  models.forEach((model, i) => {
    const node = nodes[i];
    if (!node) {
      holder.append(model);
    } else if (node.nodeName !== model.nodeName) {
      node.replaceWith(model);
    } else if (node.nodeType === Node.TEXT_NODE) {
      setText(node, model.data);
    } else {
      copyAttributes(node, model);
      patch(node, [...model.childNodes]);
    }
  });
}

// Makes the children like those that `build` gives, if `source` has changed. They are changed in
// place, so a click, a place scrolled to and the focus all last. They must have no listeners.
const sources = new WeakMap();
export function redraw(holder, source, build) {
  const text = JSON.stringify(source);
  if (sources.get(holder) === text) {
    return;
  }
  sources.set(holder, text);
  const focused = document.activeElement;
  const {href} = holder.contains(focused) ? focused : {};
  patch(holder, build().filter(Boolean));
  const moved = href && document.activeElement.href !== href &&
    [...holder.querySelectorAll('a')].find((link) => link.href === href);
  if (moved) {
    moved.focus({preventScroll: true});
  }
}

// A figure is never cut short: style.css makes a long one smaller.
export function setFigures(texts) {
  for (const [id, text] of Object.entries(texts)) {
    setText(byId(id), text);
    byId(id).style.setProperty('--length', text.length || 1);
  }
}

// `notices` are sentences, or false.
export function drawNotices(holder, notices) {
  redraw(holder, notices, () => notices.map(
    (text) => text && element('p', {className: 'caution'}, text)));
}

export const linked = () => new URLSearchParams(location.hash.slice(1));
export const linkOf = (parameters) => `#${new URLSearchParams(parameters)}`.replace(/%3A/g, ':');
export const linkTo = (symbol) => linkOf({symbol});
export const linkToPortfolio = (portfolio) => linkOf({view: 'portfolios', portfolio});
export const linkedSymbol = () => linked().get('symbol');

// The present address with some members changed. Null takes one out.
export function linkWith(changes) {
  const parameters = linked();
  Object.entries(changes).forEach(
    ([name, value]) => (value === null ? parameters.delete(name) : parameters.set(name, value)));
  return linkOf(parameters);
}

export function choice(label, href, isChosen, properties = {}) {
  const link = element('a', {href, ...properties}, label);
  link.setAttribute('aria-current', isChosen);
  return link;
}
