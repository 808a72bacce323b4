// The list of files, and the view of one file.
/* global anchor, count, counted, data, faint, fileAddress, fileOf, functionPage, groupBy, html, inLine, inList,
   isFunction, isShown, lineOf, link, paragraph, section, source */
/* exported fileList, filePage, filesPage, functionsWithBodies */

const byLine = (a, b) => lineOf(a) - lineOf(b) || a - b;
const functionsWithBodies = () => [...data.functions.keys()].filter((id) => data.functions[id].last !== 0);
const globalsWithPlaces = () => data.variables
  .filter(({kind, target}) => kind === 'global' && lineOf(target) !== 0 && data.files[fileOf(target)].text !== undefined)
  .map(({target}) => target);

// Each is a file with the functions that it defines. A file may have variables alone.
function shownFiles() {
  const byFile = groupBy([...functionsWithBodies(), ...globalsWithPlaces()].filter(isShown), fileOf);
  return [...byFile].map(([file, ids]) => [file, ids.filter(isFunction).sort(byLine)])
    .sort(([a], [b]) => (data.files[a].name < data.files[b].name ? -1 : 1));
}

const fileRow = ([file, ids]) => html('div', {class: 'file'},
  html('div', {}, anchor(fileAddress(file), data.files[file].name)), inLine(ids, link));

function fileList(first) {
  const folded = functionsWithBodies().filter((id) => !isShown(id)).length;
  return [inList(shownFiles(), fileRow, first),
    folded !== 0 && paragraph(faint(`Folded away: ${counted(folded, 'library template')} from system headers.`))];
}

const filesPage = () => [html('h1', {}, 'Files'), fileList(Infinity)];

function fileContents(file) {
  const list = (id, heading, all) => {
    const own = all.filter((target) => fileOf(target) === file).sort(byLine);
    const row = (target) => [html('span', {class: 'names'}, link(target)), faint(` line ${lineOf(target)}`)];
    return own.length !== 0 && section(id, `${heading} (${count(own.length)})`, inList(own, row, Infinity));
  };
  return [list('functions', 'Functions', functionsWithBodies()), list('variables', 'Variables', globalsWithPlaces())];
}

// A line leads to the innermost function around it. That is how a step of a stack's path finds an inlined helper.
function filePage(file, line) {
  const LINES_AROUND = 30;
  if (!line) return [html('h1', {}, data.files[file].name), fileContents(file)];
  const around = functionsWithBodies()
    .filter((id) => fileOf(id) === file && lineOf(id) <= line && line <= data.functions[id].last).sort(byLine).pop();
  if (around !== undefined) return functionPage(around, [file, line]);
  return [html('h1', {}, data.files[file].name), source(file, [line - LINES_AROUND, line + LINES_AROUND], [], [file, line])];
}
