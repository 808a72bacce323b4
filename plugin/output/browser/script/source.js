// Quotes lines of the source, each with the targets of its calls and dereferences below it.
/* global data, faint, fileAndLine, fileOf, groupBy, html, lineOf, paragraph, targetLinks, warning */
/* exported extentOf, linesOf, sitesOf, source */

function linesOf(file) {
  const entry = data.files[file];
  if (!entry.lines) entry.lines = entry.text === undefined ? [] : entry.text.replace(/\r?\n$/, '').split(/\r?\n/);
  return entry.lines;
}

// The data has the lines of the name and of the last statement. The result's type may stand on the line above, and
// the body goes on to a brace that is indented as the name's line is.
function extentOf(id) {
  const MOST_LINES = 200;
  const lines = linesOf(fileOf(id));
  const [named, last] = [lineOf(id), data.functions[id].last];
  if (named === last || named === 0 || named > lines.length) return [named, last];
  const hasTypeAbove = /^\s*\w[\w\s*&<>:,()]*[\w*&>]\s*$/.test(lines[named - 2] || '');
  const closing = `${/^\s*/.exec(lines[named - 1])[0]}}`;
  const more = lines.slice(last - 1, last + MOST_LINES).findIndex((line) => line.startsWith(closing));
  return [hasTypeAbove ? named - 1 : named, last + Math.max(more, 0)];
}

const callSite = ([, set, marks]) => html('div', {class: 'site call'}, faint('calls '), targetLinks(set),
  data.texts[marks] && html('span', {class: 'faint marks'}, ` (${data.texts[marks]})`));

const accessSite = ([, set, stores, text]) => html('div', {class: 'site access'},
  faint(stores ? 'store ' : 'load '), data.texts[text], faint(' \u2192 '), targetLinks(set));

// A site is a file, a line and the element to show there.
function sitesOf(id, calls, accesses) {
  const site = (render) => (row) => {
    const [file, line] = fileAndLine(row[0], id);
    return {file, line, render: () => render(row)};
  };
  return [...calls.map(site(callSite)), ...accesses.map(site(accessSite))];
}

// `below` gives what follows a line's own sites. `marked` is [file, line].
function quote(file, [first, last], sites, marked, below = () => []) {
  const lines = linesOf(file);
  const byLine = groupBy(sites, (site) => site.line);
  const numbers = new Set(byLine.keys());
  for (let line = Math.max(first, 1); line <= Math.min(last, lines.length); line++) numbers.add(line);
  return [...numbers].sort((a, b) => a - b).map((line) => {
    const isMarked = marked && marked[0] === file && marked[1] === line;
    return [html('div', {'class': isMarked ? 'line marked' : 'line', 'data-line': line}, lines[line - 1] || ''),
      (byLine.get(line) || []).map((site) => site.render()), below(line)];
  });
}

// The line that includes the other file, or else the last one.
function includingLine(file, [first, last], other) {
  const name = data.files[other].name.replace(/.*\//, '');
  const found = linesOf(file).slice(first - 1, last).findIndex((line) => /^\s*#?\s*include\b/i.test(line) && line.includes(name));
  return found < 0 ? last : first + found;
}

function includedPart(file, sites, marked) {
  const numbers = sites.map((site) => site.line).sort((a, b) => a - b);
  return html('div', {class: 'included'}, html('div', {class: 'faint'}, `In ${data.files[file].name}:`),
    quote(file, [numbers[0], numbers[numbers.length - 1]], sites, marked));
}

function source(file, [first, wantedLast], sites, marked) {
  const isFound = linesOf(file).length !== 0;
  const byFile = groupBy(sites.filter((site) => site.line !== 0), (site) => site.file);
  const own = byFile.get(file) || [];
  byFile.delete(file);
  const last = Math.min(wantedLast, linesOf(file).length);
  const included = groupBy([...byFile.keys()], (other) => (last < first ? 0 : includingLine(file, [first, last], other)));
  const below = (line) => (included.get(line) || []).map((other) => includedPart(other, byFile.get(other), marked));
  const placeless = sites.filter((site) => site.line === 0);
  return [!isFound && paragraph(warning('The source was not found; give --source-dir.')),
    [file, ...byFile.keys()].filter((each) => data.files[each].changed).map((each) =>
      paragraph(warning(`${data.files[each].name} has changed since the build, so the lines may be wrong.`))),
    html('div', {class: 'source'}, quote(file, [first, last], own, marked, below), below(0),
      placeless.length !== 0 &&
        html('div', {class: 'included'}, html('div', {class: 'faint'}, 'On no line:'), placeless.map((site) => site.render())))];
}
