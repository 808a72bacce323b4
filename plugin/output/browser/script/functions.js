// A function's view: its stack, its source, its callers and its callees.
//
// `calls` has a function's calls as `aliasfi callgraph` gives them. If some lead into system headers, `folded` has them
// as --fold-system-headers does.
/* global anchor, button, count, counted, data, definedAt, extentOf, externalFirst, faint, fileAddress, fileOf,
   functionAddress, groupBy, html, inList, isLibrary, isShown, joined, link, members, nameOf, paragraph, placeText,
   section, setsHolding, settings, sitesOf, source, warning */
/* exported functionPage, placeName */

const callsOf = (id) => (!settings.showsLibrary && data.functions[id].folded) || data.functions[id].calls;

// Each caller is listed with the places of its calls.
function callersOf(id, isFolded) {
  const holds = setsHolding(id);
  return data.functions.flatMap((caller, i) => {
    const calls = (isFolded ? callsOf(i) : caller.calls).filter(([, set]) => holds[set]);
    const places = groupBy(calls.map(([place]) => place), String);
    return calls.length === 0 ? [] : [[i, [...places.values()].map(([place]) => place)]];
  });
}

const placeName = (place) => (Array.isArray(place) ? placeText(place) : `line ${place}`);

const callerRow = ([caller, [first, ...others]]) => html('span', {class: 'names'}, link(caller, first),
  others.map((place) => [', ', anchor(functionAddress(caller, place), placeName(place))]));

function callersSection(id) {
  const all = callersOf(id, !isLibrary(id));
  const shown = all.filter(([caller]) => isLibrary(id) || isShown(caller));
  return section('callers', `Callers (${count(shown.length)})`, inList(shown, callerRow),
    shown.length < all.length && paragraph(faint(`Folded away: ${counted(all.length - shown.length, 'library template')}.`)));
}

function calleesSection(id) {
  const sets = new Set(callsOf(id).map(([, set]) => set));
  const callees = externalFirst([...new Set([...sets].flatMap(members))].sort((a, b) => a - b));
  return section('callees', `Callees (${count(callees.length)})`,
    inList(callees, (callee) => html('span', {class: 'names'}, link(callee))));
}

function accessSwitch() {
  const box = html('input', {type: 'checkbox', id: 'accesses'});
  box.checked = !document.body.classList.contains('calls-only');
  box.addEventListener('change', () => document.body.classList.toggle('calls-only', !box.checked));
  return html('label', {}, box, ' Show loads and stores');
}

const jumpTo = (id, text) => button(text, () => document.getElementById(id).focus());

function functionPage(id, marked) {
  const own = data.functions[id];
  const hasBody = own.last !== 0;
  const facts = [hasBody ? anchor(fileAddress(fileOf(id)), definedAt(id)) : definedAt(id), ...own.marks,
    own.frame !== undefined && `frame ${count(own.frame)} bytes`, own.bounded && `${count(own.depth)} bytes with its callees`];
  return [html('h1', {}, nameOf(id)), html('p', {id: 'facts', class: 'faint'}, joined(facts, ' \u00b7 ')),
    own.bounded === false &&
      html('p', {id: 'unbounded'}, warning('unbounded'), `: the known part of its stack is ${count(own.depth)} bytes.`),
    hasBody &&
      paragraph(joined([jumpTo('callers', 'Go to the callers'), own.accesses.length !== 0 && accessSwitch()], ' \u00b7 ')),
    html('div', {class: 'columns'},
      html('div', {}, (hasBody || own.calls.length !== 0) &&
        source(fileOf(id), hasBody ? extentOf(id) : [1, 0], sitesOf(id, callsOf(id), own.accesses), marked)),
      html('aside', {}, callersSection(id), calleesSection(id)))];
}
