// Reads the tables that tables.cc has put into the page, and makes links from their entries.
//
// A target is [name, file, line, variable]. The first targets are the functions. `variable` is the target of the
// variable that it is or lies in, if any. A place is a line of its function's file, or else [file, line].
/* global anchor, groupBy, html, inLine */
/* exported address, data, definedAt, EXTERNAL, externalFirst, externalTarget, fileAddress, fileAndLine, fileOf,
   filesByName, functionAddress, functionNames, isFunction, isLibrary, isShown, lineOf, link, members, nameOf,
   parsePlace, placeLink, placeText, setsHolding, settings, symbolLink, symbolTitle, targetLinks, variableAddress,
   variableNames, variables */

const data = JSON.parse(document.getElementById('data').textContent);
const settings = {showsLibrary: false};

const EXTERNAL = 'Code or memory that the analysis cannot see, and all that has escaped to it.';

const nameOf = (target) => data.targets[target][0];
const fileOf = (target) => data.targets[target][1];
const lineOf = (target) => data.targets[target][2];
const isFunction = (target) => target < data.functions.length;
const variables = new Map(data.variables.map((variable) => [variable.target, variable]));
const externalTarget = data.targets.findIndex(([name, , , variable], id) =>
  name === 'external' && !isFunction(id) && variable === undefined);

const isLibrary = (target) => Boolean((data.functions[target] || variables.get(target) || {}).library);
const isShown = (target) => settings.showsLibrary || !isLibrary(target);
const fileAndLine = (place, within) => (Array.isArray(place) ? place : [fileOf(within), place]);
const placeText = ([file, line]) => (line === 0 ? '' : `${data.files[file].name}:${line}`);
const definedAt = (target) => placeText([fileOf(target), lineOf(target)]);

// A set is a word that has the gap before each run of its targets, and the run's length. The digits of a number are
// letters, the lowest first, and all but the last are capitals. The walk ends when `visit` gives true.
function someRun(set, visit) {
  const [LETTERS, CAPITAL_A, SMALL_A] = [26, 65, 97];
  const word = data.sets[set];
  let at = 0;
  function number() {
    let [value, weight] = [0, 1];
    for (; word.charCodeAt(at) < SMALL_A; weight *= LETTERS) value += (word.charCodeAt(at++) - CAPITAL_A) * weight;
    return value + (word.charCodeAt(at++) - SMALL_A) * weight;
  }
  for (let end = 0; at < word.length;) {
    const start = end + number();
    end = start + number();
    if (visit(start, end)) return;
  }
}

// `external` comes first, as it matters most.
const externalFirst = (targets) =>
  (targets.includes(externalTarget) ? [externalTarget, ...targets.filter((target) => target !== externalTarget)] : targets);

function members(set) {
  const all = [];
  someRun(set, (start, end) => {
    for (let target = start; target < end; target++) all.push(target);
  });
  return externalFirst(all);
}

// For each set, whether it holds the target.
const setsHolding = (target) => data.sets.map((word, set) => {
  let holds = false;
  someRun(set, (start, end) => {
    holds = start <= target && target < end;
    return target < end;
  });
  return holds;
});

// An address has a name and no number, so that it leads to the same thing in a later report. Where several have one
// name, it has the longer name that tells them apart.
function directory(ids, longNameOf) {
  const byName = groupBy(ids, nameOf);
  const byLongName = groupBy(ids, longNameOf);
  return {
    find: (key) => (byLongName.get(key) || byName.get(key) || [])[0],
    keyOf(id) {
      if (byName.get(nameOf(id)).length === 1) return nameOf(id);
      return byLongName.get(longNameOf(id))[0] === id ? longNameOf(id) : id;
    },
  };
}

const functionNames = directory([...data.functions.keys()], (id) => data.functions[id].symbol || nameOf(id));
const variableNames = directory([...variables.keys()], (id) => `${nameOf(id)} ${definedAt(id)}`);
const filesByName = new Map(data.files.map((file, id) => [file.name, id]));

const address = (...words) => `#${words.filter((word) => word !== undefined).map(encodeURIComponent).join('/')}`;
const fileAddress = (file, line) => address('file', data.files[file].name, line);
const variableAddress = (target) => address('variable', variableNames.keyOf(target));

function functionAddress(id, place) {
  const where = Array.isArray(place) ? [place[1], data.files[place[0]].name] : [place || undefined];
  return address('function', functionNames.keyOf(id), ...where);
}

function link(target, place) {
  const [name, , , variable] = data.targets[target];
  if (isFunction(target)) return anchor(functionAddress(target, place), name);
  if (target === externalTarget) return html('span', {class: 'warning', title: EXTERNAL}, name);
  return variable === undefined ? html('span', {}, name) : anchor(variableAddress(variable), name);
}

const targetLinks = (set) => (data.sets[set] === '' ? 'nothing' : inLine(members(set), link));

// The commands' JSON gives a place as FILE:LINE:COLUMN. This gives [file, line] if the page has that file's text.
function parsePlace(text) {
  const [, name, line] = /^(.*?):(\d+)(:\d+)?$/.exec(text || '') || [];
  const file = filesByName.get(name);
  return file === undefined || data.files[file].text === undefined ? undefined : [file, Number(line)];
}

function placeLink(text) {
  const place = parsePlace(text);
  return place ? anchor(fileAddress(...place), text) : text;
}

// The commands' JSON names a function by its symbol. One that lies inside a library has no entry in the page.
function symbolTitle(symbol) {
  const id = functionNames.find(symbol);
  return symbol === 'external' ? 'unknown code' : id === undefined ? symbol : nameOf(id);
}

function symbolLink(symbol) {
  const id = functionNames.find(symbol);
  return id === undefined ? html('span', {}, symbolTitle(symbol)) : link(id);
}
