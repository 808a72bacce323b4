// A variable's view, and the list of the variables that tasks, threads and handlers share.
/* global anchor, count, counted, data, definedAt, faint, fileAddress, fileAndLine, fileOf, FIRST_IN_A_LIST, foldedAway,
   functionAddress, html, inLine, inList, isShown, joined, lineOf, linesOf, nameOf, paragraph, parsePlace, placeLink,
   placeText, section, setsHolding, source, targetLinks, variableAddress, variables, warning */
/* exported sharedList, sharedPage, variablePage */

// The lines that may read the variable or write it, in source order. Each is [function, place]. An initialiser has no
// function.
function usesOf(target) {
  const holds = setsHolding(target);
  const [reads, writes] = [new Map(), new Map()];
  for (const {function: id, rows} of data.uses)
    for (const [place, set, stores] of rows) if (holds[set]) (stores ? writes : reads).set(`${id} ${place}`, [id, place]);
  const keyOf = ([id, place]) => (id === undefined && !Array.isArray(place) ? [-1, 0] : fileAndLine(place, id));
  const nameOfFile = (file) => (file < 0 ? '' : data.files[file].name);
  const inOrder = (uses) => [...uses.values()].map((use) => [use, ...keyOf(use)])
    .sort(([, a, aLine], [, b, bLine]) => (a === b ? aLine - bLine : nameOfFile(a) < nameOfFile(b) ? -1 : 1))
    .map(([use]) => use);
  return {reads: inOrder(reads), writes: inOrder(writes)};
}

function useRow([id, place]) {
  if (id === undefined && !Array.isArray(place)) return html('div', {class: 'use'}, 'its initialiser');
  const at = fileAndLine(place, id);
  return html('div', {class: 'use'},
    id === undefined ? [placeLink(placeText(at)), ' its initialiser'] :
      [anchor(functionAddress(id, place), placeText(at) || 'on no line'), ' in ', html('span', {class: 'names'}, nameOf(id))],
    html('code', {}, (linesOf(at[0])[at[1] - 1] || '').trim()));
}

function usesSection(id, heading, uses, command) {
  const shown = uses.filter(([within]) => within === undefined || isShown(within));
  const folded = uses.filter(([within]) => within !== undefined && !isShown(within));
  return section(id, `${heading} (${count(uses.length)})`, inList(shown, useRow),
    folded.length !== 0 && foldedAway(`${counted(folded.length, 'line')} in library templates`, () => inList(folded, useRow)),
    command && paragraph(warning(`It has escaped, so unknown code may ${command} it too.`),
      ' So may an access through external; ', html('code', {}, `aliasfi ${id}`), ' lists those.'));
}

function activityLink([activity, , place]) {
  const {root, kind, many} = data.shared.activities[activity];
  const at = parsePlace(data.texts[place]);
  const attributes = {class: 'activity', title: data.texts[place]};
  return html('span', attributes, at ? anchor(fileAddress(...at), nameOf(root)) : nameOf(root),
    faint(` (${kind}${many ? ', started more than once' : ''})`));
}

function sharedRow([name, target, guard, list]) {
  const numbers = data.shared.lists[list];
  const all = Array.from({length: numbers.length / 3}, (unused, i) => numbers.slice(3 * i, 3 * i + 3));
  const by = (verb, writes) => {
    const uses = all.filter((use) => use[1] === writes);
    return uses.length !== 0 && html('div', {class: verb}, faint(`${verb} by `), inLine(uses, activityLink));
  };
  return html('div', {class: 'shared'},
    html('div', {}, html('span', {class: 'names'}, variables.has(target) ? anchor(variableAddress(target), name) : name), ' ',
      html('span', {class: 'guard faint'}, guard)),
    by('written', 1), by('read', 0));
}

function sharedList(first) {
  const all = data.shared.variables;
  const unknown = data.shared.unknown_accesses;
  return [all.length === 0 ? paragraph('No variable is shared.') : inList(all, sharedRow, first),
    unknown !== 0 && html('p', {id: 'unknown-accesses', class: 'warning'},
      `Accesses through external, which may touch any variable that has escaped: ${count(unknown)}.`)];
}

function sharedPage() {
  return [html('h1', {}, 'Shared variables'),
    paragraph(faint('More than one task, thread or handler may touch each of these, and one may write it. Locks are not ' +
      'considered. A variable is volatile or atomic if all its accesses are. Each name leads to one of its accesses.')),
    sharedList(FIRST_IN_A_LIST)];
}

function variablePage(target) {
  const own = variables.get(target);
  const {reads, writes} = usesOf(target);
  const shared = data.shared.variables.filter(([, whole]) => whole === target);
  const facts = [placeLink(definedAt(target)), own.kind, own.constant && 'constant', own.escaped && 'escaped'];
  const line = lineOf(target);
  return [html('h1', {}, nameOf(target)), html('p', {id: 'facts', class: 'faint'}, joined(facts, ' \u00b7 ')),
    line !== 0 && linesOf(fileOf(target)).length !== 0 && source(fileOf(target), [line, line], []),
    section('pointers', 'What it may point to', own.pointers ?
      inList(own.pointers, ([name, set]) =>
        html('div', {class: 'pointer'}, html('code', {}, name), faint(' \u2192 '), targetLinks(set))) :
      paragraph('The program stores no pointer in it.')),
    shared.length !== 0 && section('shared', 'Shared', inList(shared, sharedRow)),
    usesSection('writers', 'Written on these lines', writes, own.escaped && !own.constant && 'write'),
    usesSection('readers', 'Read on these lines', reads, own.escaped && 'read')];
}
