// The building blocks of every view. Each name and each line of source goes in as a text node.
/* exported anchor, button, count, counted, failure, faint, fill, FIRST_IN_A_LIST, FIRST_IN_SUMMARY, FIRST_LINKS,
   foldedAway, groupBy, html, inLine, inList, joined, paragraph, section, table, warning */
'use strict';

// How many entries are shown before the button for the rest: on a line, in a list, and in the summary.
const FIRST_LINKS = 8;
const FIRST_IN_A_LIST = 40;
const FIRST_IN_SUMMARY = 10;

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat(Infinity)) if (![false, '', undefined].includes(child)) node.append(child);
  return node;
}

const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const count = (number) => number.toLocaleString('en-US');
const counted = (number, thing) => `${count(number)} ${thing}${number === 1 ? '' : 's'}`;
const faint = (...children) => html('span', {class: 'faint'}, children);
const warning = (text) => html('span', {class: 'warning'}, text);
const failure = (text) => html('strong', {class: 'warning'}, text);
const paragraph = (...children) => html('p', {}, children);
const anchor = (address, ...children) => html('a', {href: address}, children);
const section = (id, heading, ...children) => html('section', {id, tabindex: -1}, html('h2', {}, heading), children);
const joined = (parts, separator) => parts.filter(Boolean).map((part, i) => [i !== 0 && separator, part]);

function button(text, act) {
  const element = html('button', {type: 'button'}, text);
  element.addEventListener('click', act);
  return element;
}

function table(heads, rows) {
  const cell = (tag, content, value) =>
    html(tag, typeof value === 'number' ? {class: 'number'} : {}, typeof content === 'number' ? count(content) : content);
  return html('table', {},
    html('tr', {}, heads.map((head, i) => cell('th', head, rows.length > 0 && rows[0][i]))),
    rows.map((row) => html('tr', {}, row.map((content) => cell('td', content, content)))));
}

// Only the first few are built. A button adds more, and gives its focus to the first entry that it adds.
function unfolding(container, items, render, first) {
  const MOST_AT_ONCE = 1000;
  function add(from, to) {
    fill(container, {}, items.slice(from, to).map((item, i) => render(item, from + i)));
    if (items.length <= to) return container;
    const more = button(`and ${count(items.length - to)} more`, () => {
      const last = more.previousElementSibling;
      more.remove();
      add(to, to + MOST_AT_ONCE);
      const added = last.nextElementSibling;
      if (!added.matches('a')) added.setAttribute('tabindex', -1);
      added.focus();
    });
    return fill(container, {}, [fill(more, {class: 'more'}, [])]);
  }
  return add(0, first);
}

const inLine = (items, render, first = FIRST_LINKS) =>
  unfolding(html('span', {class: 'names'}), items, (item, i) => [i !== 0 && ', ', render(item)], first);
const inList = (items, render, first = FIRST_IN_A_LIST) =>
  unfolding(html('div', {class: 'list'}), items, (item) => html('div', {}, render(item)), first);

// Its content is built when it is first opened.
function foldedAway(summary, build, isOpen = false) {
  const details = html('details', isOpen ? {open: ''} : {}, html('summary', {}, summary));
  const complete = () => details.childElementCount === 1 && fill(details, {}, [build()]);
  for (const event of ['click', 'toggle']) details.addEventListener(event, complete);
  return isOpen ? complete() : details;
}

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}
