// Shows the data that page.cc has put into the page. Every name and line of source goes in as a text node.
'use strict';

const data = JSON.parse(document.getElementById('data').textContent);
const view = document.getElementById('view');
const search = document.getElementById('search');
const found = document.getElementById('found');
const FIRST_LINKS = 8;
const FIRST_IN_A_LIST = 40;

// Building blocks.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat(Infinity)) if (child !== false && child !== '') node.append(child);
  return node;
}

const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
const count = (number) => number.toLocaleString('en-US');
const counted = (number, thing) => `${count(number)} ${thing}${number === 1 ? '' : 's'}`;
const faint = (...children) => html('span', {class: 'faint'}, children);
const warning = (text) => html('span', {class: 'warning'}, text);
const paragraph = (...children) => html('p', {}, children);

function table(heads, rows) {
  const cell = (tag, content, value) =>
    html(tag, typeof value === 'number' ? {class: 'number'} : {}, typeof content === 'number' ? count(content) : content);
  return html('table', {},
    html('tr', {}, heads.map((head, i) => cell('th', head, rows.length > 0 && rows[0][i]))),
    rows.map((row) => html('tr', {}, row.map((content) => cell('td', content, content)))));
}

// The first few, and a button for the rest.
function some(items, render, first, separator) {
  const part = (from, to) => items.slice(from, to).map((item, i) => [from + i === 0 ? '' : separator, render(item)]);
  const all = html('span', {class: separator ? 'names' : 'names list'}, part(0, first));
  if (items.length <= first) return all;
  const more = html('button', {type: 'button'}, `\u00a0and ${count(items.length - first)} more`);
  more.addEventListener('click', () => {
    const last = more.previousElementSibling;
    more.remove();
    fill(all, {}, part(first, items.length));
    if (last && last.nextElementSibling) last.nextElementSibling.focus();
  });
  return fill(all, {}, [more]);
}

// The data. A target is [name, file, line], and the first targets are the functions.

const nameOf = (target) => data.targets[target][0];
const placeOf = ([, file, line]) => (line === 0 ? '' : `${data.files[file].name}:${line}`);

// A set is the start and the length of each of its runs.
function members(set) {
  const runs = data.sets[set];
  const all = [];
  for (let i = 0; i < runs.length; i += 2) for (let j = 0; j < runs[i + 1]; j++) all.push(runs[i] + j);
  return all;
}

function holds(set, target) {
  const runs = data.sets[set];
  return runs.some((start, i) => i % 2 === 0 && start <= target && target < start + runs[i + 1]);
}

function link(target, line) {
  const [name, file, defined] = data.targets[target];
  if (target < data.functions.length) return html('a', {href: `#function/${target}${line ? `/${line}` : ''}`}, name);
  if (defined === 0 || data.files[file].text === undefined)
    return html('span', {class: name === 'external' ? 'warning' : '', title: placeOf(data.targets[target])}, name);
  return html('a', {href: `#file/${file}/${defined}`}, name);
}

function linesOf(file) {
  const entry = data.files[file];
  if (!entry.lines) entry.lines = entry.text === undefined ? [] : entry.text.split(/\r?\n/);
  return entry.lines;
}

// Functions.

function callRow([line, set, mark]) {
  const targets = members(set);
  return [line, html('div', {class: 'site call'}, faint('calls '),
    targets.length === 0 ? 'nothing' : some(targets, link, FIRST_LINKS, ', '), mark && faint(`  (${mark})`))];
}

function accessRow([line, set, isStore, text]) {
  const targets = members(set);
  return [line, html('div', {class: 'site'}, faint(isStore ? 'store ' : 'load '), data.texts[text], faint(' \u2192 '),
    targets.length === 0 ? 'nothing' : some(targets, link, FIRST_LINKS, ', '))];
}

function source(file, first, last, rows, marked) {
  const lines = linesOf(file);
  const byLine = new Map();
  for (const [line, row] of rows) byLine.set(line, [...(byLine.get(line) || []), row]);
  const numbers = new Set(byLine.keys());
  for (let line = Math.max(first, 1); line <= Math.min(last, lines.length); line++) numbers.add(line);
  return html('div', {class: 'source'}, [...numbers].sort((a, b) => a - b).map((line) => [
    html('div', {'class': line === marked ? 'line marked' : 'line', 'data-line': line || ''}, lines[line - 1] || ''),
    byLine.get(line) || []]));
}

// The data has the line of the last statement. The closing braces follow it.
function endOf(file, line) {
  const lines = linesOf(file);
  while (line < lines.length && /^\s*}/.test(lines[line]) && !/^}/.test(lines[line - 1])) line++;
  return line;
}

function callersOf(id) {
  const isIn = data.sets.map((runs, set) => holds(set, id));
  return data.functions.flatMap((caller, i) => {
    const call = caller.calls.find(([, set]) => isIn[set]);
    return call ? [[i, call[0]]] : [];
  });
}

function functionPage(id, marked) {
  const own = data.functions[id];
  const [name, file, line] = data.targets[id];
  const callers = callersOf(id);
  const callees = [...new Set(own.calls.flatMap(([, set]) => members(set)))].sort((a, b) => a - b);
  const facts = [placeOf(data.targets[id]), own.state,
    own.frame !== undefined && `frame ${count(own.frame)} bytes`,
    own.depth !== undefined && `${count(own.depth)} bytes with its known callees`].filter(Boolean);
  const rows = [...own.calls.map(callRow), ...own.accesses.map(accessRow)];
  return [html('h1', {}, name), paragraph(faint(facts.join(' \u00b7 '))),
    html('div', {class: 'columns'},
      html('div', {},
        own.last !== 0 && linesOf(file).length === 0 && paragraph(warning('The source was not found; give --source-dir.')),
        own.last !== 0 && source(file, line, endOf(file, own.last), rows, marked)),
      html('aside', {},
        html('section', {id: 'callers'}, html('h2', {}, `Callers (${count(callers.length)})`),
          some(callers, ([caller, at]) => link(caller, at), FIRST_IN_A_LIST, '')),
        html('section', {id: 'callees'}, html('h2', {}, `Callees (${count(callees.length)})`),
          some(callees, link, FIRST_IN_A_LIST, ''))))];
}

function filePage(file, line) {
  const around = data.functions.findIndex((own, id) =>
    data.targets[id][1] === file && data.targets[id][2] <= line && line <= own.last);
  if (around >= 0) return functionPage(around, line);
  return [html('h1', {}, data.files[file].name), source(file, line - 20, line + 40, [], line)];
}

// Stacks. A step is [title, bytes, times, function].

const stepLink = ([title, , , target]) => (target === undefined ? title : html('a', {href: `#function/${target}`}, title));
const stackLink = (stack, i) => html('a', {href: `#stacks/${i}`}, stack.rows[0].steps[0][0]);
const verdict = (stack) => (stack.reasons.length === 0 ? 'bounded' : warning('unbounded'));

function picture(stack) {
  const WIDTH = 1000, ROW = 24, LETTER = 6.7;
  const scale = (WIDTH - 4) / Math.max(stack.bytes, stack.size || 0, 1);
  const height = ROW * stack.rows.length;
  const rows = stack.rows.map(({start, steps}, row) => {
    let x = start * scale;
    const branch = row !== 0 && svg('line', {x1: x, x2: x, y1: ROW, y2: ROW * row + ROW});
    return svg('g', {class: row === 0 ? 'deepest' : 'other'}, branch, steps.map(([title, bytes, , target]) => {
      const width = bytes * scale;
      const label = `${title.replace(/^[^:(]*\.\w+:/, '')} ${bytes}`;
      const letters = Math.floor((width - 6) / LETTER);
      const shown = label.length > letters ? `${label.slice(0, letters - 1)}\u2026` : label;
      const box = [svg('title', {}, `${title}: ${count(bytes)} bytes`),
        svg('rect', {x, y: ROW * row + 2, width: Math.max(width, 1), height: ROW - 2}),
        letters > 3 && svg('text', {x: x + 3, y: ROW * row + 17}, shown)];
      x += width;
      return target === undefined ? svg('g', {}, box) : svg('a', {href: `#function/${target}`, tabindex: -1}, box);
    }));
  });
  const limit = stack.size !== undefined && [
    svg('line', {class: 'limit', x1: stack.size * scale, x2: stack.size * scale, y1: 0, y2: height + 16}),
    svg('text', {'x': stack.size * scale - 4, 'y': height + 14, 'text-anchor': 'end'}, `its stack: ${count(stack.size)}`)];
  return svg('svg', {'viewBox': `0 0 ${WIDTH} ${height + 18}`, 'role': 'img', 'aria-label': 'The paths from the root, to scale'},
    rows.reverse(), limit);
}

function stackSection(stack, i, isChosen) {
  const steps = stack.rows[0].steps;
  const lines = (texts) => some(texts, (text) => html('span', {}, text), FIRST_LINKS, '');
  return html('section', {class: 'stack'},
    html('h2', isChosen ? {class: 'marked'} : {},
      stepLink(steps[0]), ` (${stack.kind}): ${count(stack.bytes)} bytes, `, verdict(stack),
      stack.with_switch !== stack.bytes && faint(`; ${count(stack.with_switch)} with a task switch`)),
    picture(stack),
    html('details', isChosen ? {open: ''} : {}, html('summary', {}, 'The deepest path'),
      table(['bytes', 'function', ''],
        steps.map((step) => [step[1], stepLink(step), step[2] === 1 ? '' : `${count(step[2])} times`]))),
    stack.reasons.length !== 0 && html('div', {class: 'warning'}, lines(stack.reasons)),
    stack.claims.length !== 0 && html('div', {class: 'faint'}, lines(stack.claims.map((claim) => `relies on ${claim}`))));
}

function totalText() {
  const total = data.total;
  return total !== undefined && paragraph(`The stack that the interrupts share: ${count(total.bytes)} bytes, `,
    total.bounded ? 'bounded' : warning('unbounded'), '.');
}

function stacksPage(chosen) {
  return [html('h1', {}, 'Stacks'),
    paragraph(faint('The orange row is the deepest path from the root. Each row below it is another that branches off.')),
    data.roots > data.stacks.length && paragraph(`These are the deepest ${data.stacks.length} of ${count(data.roots)} roots.`),
    totalText(), data.stacks.map((stack, i) => stackSection(stack, i, i === chosen))];
}

// The diagnosis and the summary.

function remedy(of) {
  if (of.advice) return paragraph(faint('Advice: '), of.advice);
  return [paragraph(faint(of.option ? 'Option: ' : 'Model: '), html('code', {}, of.option || of.model)),
    paragraph(faint('Promises: '), of.promise)];
}

function figures(of) {
  const average = (of.dereference_targets / Math.max(of.dereferences, 1)).toFixed(1);
  return `${count(of.external_calls)} of ${count(of.indirect_calls)} indirect calls and ${count(of.external_dereferences)} of ` +
    `${count(of.dereferences)} dereferences are external; ` +
    `${counted(of.indirect_edges, 'indirect edge')}; ${average} targets a dereference.`;
}

function causeSection(cause) {
  const cost = cause.records !== 0 ?
    `Up to ${cause.records} record types in a block. It reaches ${counted(cause.dereferences, 'dereference')}.` :
    `It reaches ${counted(cause.calls, 'call')} and ${counted(cause.dereferences, 'dereference')}, and is the only cause at ` +
      `${count(cause.calls_alone)} and ${count(cause.dereferences_alone)}.`;
  return html('li', {class: 'cause'},
    paragraph(html('strong', {}, cause.kind), ' ', some(cause.subjects, (name) => html('span', {}, name), FIRST_LINKS, ', '),
      ' ', faint(cause.loc)),
    paragraph(cost), remedy(cause));
}

function diagnosisPage() {
  return [html('h1', {}, 'Diagnosis'), paragraph(figures(data.figures)),
    data.suggestions.length !== 0 && [html('h2', {}, 'Suggestions, each measured with those before it'),
      html('ol', {}, data.suggestions.map((each) =>
        html('li', {class: 'cause'}, each.remedies.map(remedy), paragraph(faint('Then: '), figures(each.figures)))))],
    data.causes.length === 0 ? paragraph('Nothing is external, and no block mixes many records.') :
      [html('h2', {}, 'Causes, the dearest first'), html('ol', {}, data.causes.map(causeSection))]];
}

function summaryPage() {
  const top = (rows) => rows.sort((a, b) => b[0] - a[0]).slice(0, 10);
  const size = (set) => data.sets[set].reduce((sum, number, i) => sum + (i % 2) * number, 0);
  const widest = top(data.functions.flatMap((own, id) =>
    own.calls.filter(([, , mark]) => mark === 'indirect').map(([line, set]) => [size(set), id, line])));
  const frames = top(data.functions.flatMap((own, id) => (own.frame ? [[own.frame, id]] : [])));
  const stacks = top(data.stacks.map((stack, i) => [stack.bytes, stack, i]));
  return [html('h1', {}, 'Summary'),
    paragraph(`${count(data.functions.filter((own) => own.last !== 0).length)} functions, analysed with ${data.solver}.`),
    paragraph(figures(data.figures), ' ', data.causes.length !== 0 && html('a', {href: '#diagnosis'}, 'Why?')),
    data.notices.map((notice) => paragraph(warning(notice))),
    html('h2', {}, 'The deepest stacks'),
    table(['bytes', 'root', 'kind', ''],
      stacks.map(([bytes, stack, i]) => [bytes, stackLink(stack, i), stack.kind, verdict(stack)])),
    totalText(),
    html('h2', {}, 'The largest frames'), table(['bytes', 'function'], frames.map(([bytes, id]) => [bytes, link(id)])),
    widest.length !== 0 && [html('h2', {}, 'The indirect calls with the most targets'),
      table(['targets', 'in', 'line'], widest.map(([targets, id, line]) => [targets, link(id, line), String(line)]))]];
}

// Getting about.

function show() {
  const [page, ...words] = location.hash.slice(1).split('/');
  const [first, second] = words.map(Number);
  const content = page === 'function' && data.functions[first] ? functionPage(first, second) :
    page === 'file' && data.files[first] ? filePage(first, second) :
      page === 'stacks' ? stacksPage(first) : page === 'diagnosis' ? diagnosisPage() : summaryPage();
  view.replaceChildren(html('div', {}, content));
  document.title = `${view.querySelector('h1').textContent} \u00b7 ${data.program}`;
  view.focus({preventScroll: true});
  window.scrollTo(0, 0);
  const marked = view.querySelector('.marked');
  if (marked) marked.scrollIntoView({block: 'center'});
}

// A whole name comes first, then the shorter ones.
function matches(text) {
  const wanted = text.trim().toLowerCase();
  const rank = (id) => (`:${nameOf(id).toLowerCase()}`.endsWith(`:${wanted}`) ? 0 : nameOf(id).length);
  const ids = wanted === '' ? [] : [...data.functions.keys()].filter((id) => nameOf(id).toLowerCase().includes(wanted));
  return ids.sort((a, b) => rank(a) - rank(b) || a - b).slice(0, FIRST_IN_A_LIST);
}

function select(index) {
  const options = [...found.querySelectorAll('[role=option]')];
  const chosen = options[(index + options.length) % options.length];
  for (const option of options) option.setAttribute('aria-selected', option === chosen);
  if (!chosen) return;
  search.setAttribute('aria-activedescendant', chosen.id);
  chosen.scrollIntoView({block: 'nearest'});
}

function offer(text) {
  const options = matches(text).map((id) => html('li', {role: 'option', id: `found-${id}`}, link(id)));
  found.replaceChildren(...(options.length === 0 ? [html('li', {class: 'faint'}, 'No function has such a name.')] : options));
  found.hidden = text.trim() === '';
  search.setAttribute('aria-expanded', !found.hidden);
  select(0);
}

search.addEventListener('input', () => offer(search.value));
search.addEventListener('keydown', (event) => {
  const chosen = found.hidden ? null : found.querySelector('[aria-selected=true]');
  if (event.key === 'Escape') offer('');
  if (!chosen || !['ArrowDown', 'ArrowUp', 'Enter'].includes(event.key)) return;
  event.preventDefault();
  if (event.key === 'Enter') chosen.firstChild.click();
  else select([...found.children].indexOf(chosen) + (event.key === 'ArrowDown' ? 1 : -1));
});
document.addEventListener('click', (event) => event.target !== search && offer(''));
document.addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.target === search) return;
  event.preventDefault();
  search.focus();
  search.select();
});
window.addEventListener('hashchange', show);
document.getElementById('program').textContent = data.program;
show();
