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
  for (const child of children.flat(Infinity)) if (![false, '', undefined].includes(child)) node.append(child);
  return node;
}

const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
const count = (number) => number.toLocaleString('en-US');
const counted = (number, thing) => `${count(number)} ${thing}${number === 1 ? '' : 's'}`;
const faint = (...children) => html('span', {class: 'faint'}, children);
const warning = (text) => html('span', {class: 'warning'}, text);
const failure = (text) => html('strong', {class: 'warning'}, text);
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

const EXTERNAL = 'Code or memory that the analysis cannot see, and all that has escaped to it.';

// An address has the name, so that it leads to the same function in a later report.
const functionsByName = new Map(data.functions.map((own, id) => [nameOf(id), id]).reverse());
const addressOf = (id, line) =>
  `#function/${functionsByName.get(nameOf(id)) === id ? encodeURIComponent(nameOf(id)) : id}${line ? `/${line}` : ''}`;
const fileAddress = (file, line) => `#file/${encodeURIComponent(data.files[file].name)}/${line}`;

// A set is the start and the length of each of its runs. `external` comes first, as it matters most.
function members(set) {
  const runs = data.sets[set];
  const all = [];
  for (let i = 0; i < runs.length; i += 2) for (let j = 0; j < runs[i + 1]; j++) all.push(runs[i] + j);
  return externalFirst(all);
}

const isExternal = (target) => target >= data.functions.length && nameOf(target) === 'external';
const externalFirst = (targets) => [...targets.filter(isExternal), ...targets.filter((target) => !isExternal(target))];

function holds(set, target) {
  const runs = data.sets[set];
  return runs.some((start, i) => i % 2 === 0 && start <= target && target < start + runs[i + 1]);
}

function link(target, line) {
  const [name, file, defined] = data.targets[target];
  if (target < data.functions.length) return html('a', {href: addressOf(target, line)}, name);
  if (isExternal(target)) return html('span', {class: 'warning', title: EXTERNAL}, name);
  if (defined === 0 || data.files[file].text === undefined)
    return html('span', {title: placeOf(data.targets[target])}, name);
  return html('a', {href: fileAddress(file, defined)}, name);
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
  return [line, html('div', {class: 'site access'}, faint(isStore ? 'store ' : 'load '), data.texts[text], faint(' \u2192 '),
    targets.length === 0 ? 'nothing' : some(targets, link, FIRST_LINKS, ', '))];
}

function source(file, first, last, rows, marked) {
  const lines = linesOf(file);
  const byLine = new Map();
  for (const [line, row] of rows) byLine.set(line, [...(byLine.get(line) || []), row]);
  const numbers = new Set(byLine.keys());
  for (let line = Math.max(first, 1); line <= Math.min(last, lines.length); line++) numbers.add(line);
  // Line 0 stands for what the body includes from another file.
  const ordered = [...numbers].sort((a, b) => (a || Infinity) - (b || Infinity));
  return [data.files[file].changed && paragraph(warning('This file has changed since the build, so the lines may be wrong.')),
    html('div', {class: 'source'}, ordered.map((line) => [
      html('div', {'class': line === marked ? 'line marked' : 'line', 'data-line': line || ''},
        line === 0 ? faint('In a file that the function includes:') : lines[line - 1] || ''),
      byLine.get(line) || []]))];
}

function accessSwitch() {
  const box = html('input', {type: 'checkbox'});
  box.checked = !document.body.classList.contains('calls-only');
  box.addEventListener('change', () => document.body.classList.toggle('calls-only', !box.checked));
  return html('label', {}, box, ' Show loads and stores');
}

// The data has the line of the last statement. The body goes on to a brace that is indented as its first line is.
function endOf(file, first, last) {
  const MOST_LINES = 200;
  const lines = linesOf(file);
  if (first === last || first > lines.length) return last;
  const closing = `${/^\s*/.exec(lines[first - 1])[0]}}`;
  const more = lines.slice(last - 1, last + MOST_LINES).findIndex((line) => line.startsWith(closing));
  return last + Math.max(more, 0);
}

function callersOf(id) {
  const isIn = data.sets.map((runs, set) => holds(set, id));
  return data.functions.flatMap((caller, i) => {
    const lines = new Set(caller.calls.filter(([, set]) => isIn[set]).map(([line]) => line));
    return lines.size === 0 ? [] : [[i, [...lines]]];
  });
}

const callerRow = ([caller, [first, ...others]]) => html('span', {}, link(caller, first),
  others.map((line) => [', ', html('a', {href: addressOf(caller, line)}, `line ${line}`)]));

function jumpTo(id, text) {
  const button = html('button', {type: 'button'}, text);
  button.addEventListener('click', () => document.getElementById(id).focus());
  return button;
}

function functionPage(id, marked) {
  const own = data.functions[id];
  const [name, file, line] = data.targets[id];
  const callers = callersOf(id);
  const callees = externalFirst([...new Set(own.calls.flatMap(([, set]) => members(set)))].sort((a, b) => a - b));
  const facts = [placeOf(data.targets[id]), own.state,
    own.frame !== undefined && `frame ${count(own.frame)} bytes`,
    own.bounded && `${count(own.depth)} bytes with its callees`].filter(Boolean);
  const rows = [...own.calls.map(callRow), ...own.accesses.map(accessRow)];
  return [html('h1', {}, name), paragraph(faint(facts.join(' \u00b7 '))),
    own.bounded === false && paragraph(warning('unbounded'), `: the known part of its stack is ${count(own.depth)} bytes.`),
    paragraph(jumpTo('callers', 'Go to the callers'), own.accesses.length !== 0 && [' \u00b7 ', accessSwitch()]),
    html('div', {class: 'columns'},
      html('div', {},
        own.last !== 0 && linesOf(file).length === 0 && paragraph(warning('The source was not found; give --source-dir.')),
        own.last !== 0 && source(file, line, endOf(file, line, own.last), rows, marked)),
      html('aside', {},
        html('section', {id: 'callers', tabindex: -1}, html('h2', {}, `Callers (${count(callers.length)})`),
          some(callers, callerRow, FIRST_IN_A_LIST, '')),
        html('section', {id: 'callees'}, html('h2', {}, `Callees (${count(callees.length)})`),
          some(callees, link, FIRST_IN_A_LIST, ''))))];
}

function filePage(file, line) {
  const around = data.functions.findIndex((own, id) =>
    data.targets[id][1] === file && data.targets[id][2] <= line && line <= own.last);
  if (around >= 0) return functionPage(around, line);
  return [html('h1', {}, data.files[file].name), source(file, line - 20, line + 40, [], line)];
}

function filesPage() {
  const byFile = new Map();
  data.functions.forEach((own, id) => {
    const file = data.targets[id][1];
    if (own.last === 0) return;
    if (!byFile.has(file)) byFile.set(file, []);
    byFile.get(file).push(id);
  });
  const files = [...byFile].sort(([a], [b]) => data.files[a].name.localeCompare(data.files[b].name));
  const isLibrary = ([, ids]) => ids.every((id) => data.functions[id].library);
  const list = (entries) => entries.map(([file, ids]) =>
    [html('h2', {}, data.files[file].name), some(ids, (id) => link(id), FIRST_IN_A_LIST, ', ')]);
  return [html('h1', {}, 'Files'), list(files.filter((entry) => !isLibrary(entry))),
    files.some(isLibrary) && html('details', {}, html('summary', {}, 'System headers'), list(files.filter(isLibrary)))];
}

// Stacks. data.stack is the JSON of `aliasfi stack`, and data.pictures has an entry for each of its stacks.
// A picture's step is [title, bytes, times, function].

const stacks = data.stack.stacks.map((stack, i) => ({...stack, ...data.pictures[i]}));
const needOf = (stack) => stack.with_switch || stack.bytes;
const stackLink = (stack) => html('a', {href: `#stacks/${encodeURIComponent(stack.title)}`}, stack.title);
const lines = (texts) => some(texts, (text) => html('span', {}, text), FIRST_LINKS, '');

function verdict(stack) {
  if (stack.failures.length !== 0) return failure(stack.bounded ? 'may overflow' : 'unbounded, may overflow');
  return stack.bounded ? 'bounded' : warning('unbounded');
}

// A step's place may lie in a helper that was inlined into its function.
function placeLink(place) {
  const [, name, line] = /^(.*?):(\d+)(:\d+)?$/.exec(place) || [];
  const file = data.files.findIndex((each) => each.name === name && each.text !== undefined);
  return file < 0 ? place : html('a', {href: fileAddress(file, line)}, place);
}

function pathRow(step, [title, , , target]) {
  const marks = [step.times !== 1 && `${count(step.times)} times`, step.tail_call && 'tail call',
    step.indirect && 'through a pointer'];
  return [step.bytes, target === undefined ? title : html('a', {href: addressOf(target)}, title), placeLink(step.loc),
    marks.filter(Boolean).join(', ')];
}

function caveats(stack) {
  const whole = stack.with_all_calls;
  const relied = [
    ...stack.claims.map((claim) => (claim.built_in ? `relies on the built-in claim about ${claim.function}` :
      `relies on ${claim.loc}: ${claim.function}: ${claim.claim}`)),
    ...(stack.calls_without_target || []).map((place) => `relies on the call at ${place} having no target`),
    ...(whole ? [`with the calls that claims leave out: ${count(whole.bytes)} bytes${whole.bounded ? '' : ', unbounded'}`] : [])];
  return [stack.failures.map((text) => paragraph(failure(text))),
    stack.reasons.length !== 0 && html('div', {class: 'warning'}, lines(stack.reasons)),
    relied.length !== 0 && html('div', {class: 'faint'}, lines([...new Set(relied)]))];
}

function picture(stack) {
  const WIDTH = 1000, ROW = 24, LETTER = 6.7;
  const scale = (WIDTH - 4) / Math.max(needOf(stack), stack.stack_size || 0, 1);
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
      return target === undefined ? svg('g', {}, box) : svg('a', {href: addressOf(target), tabindex: -1}, box);
    }));
  });
  const forSwitch = needOf(stack) - stack.bytes;
  const taskSwitch = forSwitch !== 0 && svg('g', {class: 'switch'}, svg('title', {}, `a task switch: ${count(forSwitch)} bytes`),
    svg('rect', {x: stack.bytes * scale, y: 2, width: forSwitch * scale, height: ROW - 2}));
  const end = stack.stack_size * scale;
  const limit = stack.stack_size !== undefined && svg('line', {class: 'limit', x1: end, x2: end, y1: 0, y2: height + 4});
  return html('div', {class: 'picture'},
    svg('svg', {'viewBox': `0 0 ${WIDTH} ${height + 4}`, 'role': 'img', 'aria-label': 'The paths from the root, to scale'},
      rows.reverse(), taskSwitch, limit));
}

function stackSection(stack, isChosen) {
  return html('section', {class: 'stack'},
    html('h2', isChosen ? {class: 'marked'} : {},
      `${stack.title} (${stack.kind}): ${count(stack.bytes)} bytes, `, verdict(stack),
      needOf(stack) !== stack.bytes && faint(`; ${count(needOf(stack))} with a task switch`),
      stack.stack_size !== undefined && faint(`; its stack has ${count(stack.stack_size)}`)),
    stack.bytes !== 0 && picture(stack),
    html('details', isChosen ? {open: ''} : {}, html('summary', {}, 'The deepest path'),
      table(['bytes', 'function', 'at', ''], stack.path.map((step, i) => pathRow(step, stack.rows[0].steps[i])))),
    caveats(stack));
}

function totalText() {
  const total = data.stack.total;
  return total && paragraph(`The stack that the interrupts share: ${count(total.bytes)} bytes, `, verdict(total), '.');
}

function totalSection(total) {
  return html('section', {id: 'total'}, totalText(),
    html('details', {}, html('summary', {}, 'Its parts'),
      table(['bytes', 'root', 'times'], total.levels.map((level) => [level.bytes, level.root, level.times])),
      total.other_world && paragraph(`${total.other_world} bytes are for an interrupt of the non-secure world.`),
      total.exception_frame !== 0 &&
        paragraph(`Each interrupt counts with the hardware's frame of ${total.exception_frame} bytes.`)),
    caveats(total));
}

function stacksPage(chosen) {
  return [html('h1', {}, 'Stacks'),
    paragraph(faint('The orange row is the deepest path from the root, and a grey end is a task switch. ' +
      'Each row below it is another path that branches off. A dashed line marks the size of the stack.')),
    data.roots > stacks.length && paragraph(`These are the most urgent ${stacks.length} of ${count(data.roots)} roots.`),
    data.stack.total && totalSection(data.stack.total), stacks.map((stack) => stackSection(stack, stack.title === chosen))];
}

// The diagnosis and the summary.

function remedy(of) {
  if (of.advice) return paragraph(faint('Advice: '), of.advice);
  return [paragraph(faint(of.option ? 'Option: ' : 'Model: '), html('code', {}, of.option || of.model)),
    paragraph(faint('Promises: '), of.promise)];
}

function modelFile() {
  const models = [...new Set(data.causes.map((cause) => cause.model).filter(Boolean))];
  return models.length !== 0 && [html('h2', {}, 'The models as a file'),
    paragraph('Each line is a guess from a prototype, and a wrong one loses facts. Keep those whose promise you have held ' +
      'against the function, and give the file with ', html('code', {}, '--models FILE'), '.'),
    html('pre', {}, `aliasfi-models 3\n${models.join('\n')}\n`)];
}

function externalCalls() {
  const unknown = data.targets.findIndex((target, id) => isExternal(id));
  const isOpen = data.sets.map((runs, set) => holds(set, unknown));
  const calls = data.functions.flatMap((own, id) => own.calls.filter(([, set]) => isOpen[set]).map(([line]) => [id, line]));
  return calls.length !== 0 && html('section', {id: 'external'}, html('h2', {}, 'The calls that are external'),
    some(calls, ([id, line]) => html('span', {}, link(id, line), faint(` line ${line}`)), FIRST_IN_A_LIST, ''));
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
    `It reaches ${counted(cause.calls, 'call')} and ${counted(cause.dereferences, 'dereference')}. Removing it alone would ` +
      `clear ${counted(cause.calls_alone, 'call')} and ${counted(cause.dereferences_alone, 'dereference')}.`;
  return html('li', {class: 'cause'},
    paragraph(html('strong', {}, cause.kind), ' ', some(cause.subjects, (name) => html('span', {}, name), FIRST_LINKS, ', '),
      ' ', faint(cause.loc)),
    paragraph(cost), remedy(cause));
}

function diagnosisPage() {
  return [html('h1', {}, 'Diagnosis'), paragraph(figures(data.figures)),
    paragraph(faint(`external: ${EXTERNAL}`)),
    data.suggestions.length !== 0 && [html('h2', {}, 'Suggestions, each measured with those before it'),
      html('ol', {}, data.suggestions.map((each) =>
        html('li', {class: 'cause'}, each.remedies.map(remedy), paragraph(faint('Then: '), figures(each.figures)))))],
    data.causes.length === 0 ? paragraph('Nothing is external, and no block mixes many records.') :
      [html('h2', {}, 'Causes, the dearest first'), html('ol', {}, data.causes.map(causeSection))],
    modelFile(), externalCalls()];
}

function summaryPage() {
  const top = (rows) => rows.sort((a, b) => b[0] - a[0]).slice(0, 10);
  const size = (set) => data.sets[set].reduce((sum, number, i) => sum + (i % 2) * number, 0);
  const widest = top(data.functions.flatMap((own, id) => own.library ? [] :
    own.calls.filter(([, , mark]) => mark === 'indirect').map(([line, set]) => [size(set), id, line])));
  const frames = top(data.functions.flatMap((own, id) => (own.frame && !own.library ? [[own.frame, id]] : [])));
  const sized = (stack, bytes) => (stack.stack_size === undefined ? '' : bytes);
  const changed = data.files.filter((file) => file.changed).map((file) => file.name);
  return [html('h1', {}, 'Summary'),
    html('div', {id: 'failures'}, data.stack.failures.map((text) => paragraph(failure(text)))),
    changed.length !== 0 && paragraph(warning(`Changed since the build, so lines may be wrong: ${changed.join(', ')}`)),
    data.stack_warnings.length !== 0 && html('div', {class: 'warning'}, lines(data.stack_warnings)),
    paragraph(`${count(data.functions.filter((own) => own.last !== 0).length)} functions, analysed with ${data.solver}.`),
    paragraph(figures(data.figures), ' ', data.causes.length !== 0 && html('a', {href: '#diagnosis'}, 'Why?')),
    data.notices.map((notice) => paragraph(warning(notice))),
    html('h2', {}, 'The stacks with the least room'),
    table(['needs', 'has', 'left', 'root', 'kind', ''], stacks.slice(0, 10).map((stack) => [needOf(stack),
      sized(stack, stack.stack_size), sized(stack, stack.stack_size - needOf(stack)),
      stackLink(stack), stack.kind, verdict(stack)])),
    totalText(),
    html('h2', {}, 'The largest frames'), table(['bytes', 'function'], frames.map(([bytes, id]) => [bytes, link(id)])),
    widest.length !== 0 && [html('h2', {}, 'The indirect calls with the most targets'),
      table(['targets', 'in', 'line'], widest.map(([targets, id, line]) => [targets, link(id, line), String(line)]))]];
}

// Getting about.

function decoded(word) {
  try {
    return decodeURIComponent(word);
  } catch (error) {
    return word;
  }
}

// The addresses of earlier releases have numbers for names.
function pageAt(address) {
  const [page, name = '', line] = address.slice(1).split('/').map(decoded);
  const number = /^\d+$/.test(name) ? Number(name) : -1;
  const id = functionsByName.has(name) ? functionsByName.get(name) : number;
  const file = number >= 0 ? number : data.files.findIndex((each) => each.name === name);
  if (page === 'function' && data.functions[id]) return functionPage(id, Number(line));
  if (page === 'file' && data.files[file]) return filePage(file, Number(line));
  if (page === 'function' || page === 'file')
    return [html('h1', {}, 'Not found'), paragraph(`The program has no ${page} ${name}.`)];
  if (page === 'stacks') return stacksPage(stacks[number] ? stacks[number].title : name);
  return page === 'diagnosis' ? diagnosisPage() : page === 'files' ? filesPage() : summaryPage();
}

// Each entry of the history keeps its elements, so going back finds the same place, focus and open lists.
const visits = new Map();
let visit = null;

function show() {
  const earlier = visits.get(history.state);
  visit = earlier || {content: html('div', {}, pageAt(location.hash))};
  if (!earlier) {
    history.replaceState(Math.random(), '');
    visits.set(history.state, visit);
  }
  const {content, focused, top} = visit;
  view.replaceChildren(content);
  document.title = `${view.querySelector('h1').textContent} \u00b7 ${data.program}`;
  const marked = view.querySelector('.marked');
  if (marked) marked.setAttribute('tabindex', -1);
  (focused || marked || view).focus({preventScroll: true});
  window.scrollTo(0, top || 0);
  if (marked && !earlier) marked.scrollIntoView({block: 'center'});
}

// A whole name comes first, then the program's own functions, then the shorter names.
function matches(text) {
  const wanted = text.trim().toLowerCase();
  const LIBRARY = 1e6;
  const rank = (id) => (`:${nameOf(id).toLowerCase()}`.endsWith(`:${wanted}`) ? 0 :
    nameOf(id).length + (data.functions[id].library ? LIBRARY : 0));
  const ids = wanted === '' ? [] : [...data.functions.keys()].filter((id) => nameOf(id).toLowerCase().includes(wanted));
  return ids.sort((a, b) => rank(a) - rank(b) || a - b);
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
  const ids = matches(text);
  const remark = ids.length === 0 ? 'No function has such a name.' :
    ids.length > FIRST_IN_A_LIST && `${count(ids.length - FIRST_IN_A_LIST)} more. Type more of the name.`;
  found.replaceChildren();
  fill(found, {}, [ids.slice(0, FIRST_IN_A_LIST).map((id) => html('li', {role: 'option', id: `found-${id}`}, link(id))),
    remark && html('li', {class: 'faint'}, remark)]);
  found.hidden = text.trim() === '';
  search.setAttribute('aria-expanded', !found.hidden);
  select(0);
}

search.addEventListener('input', () => offer(search.value));
search.addEventListener('keydown', (event) => {
  const chosen = found.hidden ? null : found.querySelector('[aria-selected=true]');
  if (!chosen || !['ArrowDown', 'ArrowUp', 'Enter'].includes(event.key)) return;
  event.preventDefault();
  if (event.key === 'Enter') chosen.firstChild.click();
  else select([...found.children].indexOf(chosen) + (event.key === 'ArrowDown' ? 1 : -1));
});
document.addEventListener('click', (event) => event.target !== search && offer(''));
document.addEventListener('keydown', (event) => {
  if (event.key === 'Escape') offer('');
  if (event.key !== '/' || event.target === search) return;
  event.preventDefault();
  search.focus();
  search.select();
});
view.addEventListener('focusin', (event) => (visit.focused = event.target));
// The browser may scroll for a new address before it tells of that address.
window.addEventListener('scroll', () => visits.get(history.state) === visit && (visit.top = window.scrollY));
history.scrollRestoration = 'manual';
window.addEventListener('hashchange', show);
document.getElementById('program').textContent = data.program;
show();
