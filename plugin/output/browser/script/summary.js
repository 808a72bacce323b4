// The first view. What needs attention comes first: broken rules, the stacks with the least room, and unknown code.
/* global anchor, brokenRules, count, counted, data, EXTERNAL, failure, faint, figures, fileList, findings,
   FIRST_IN_SUMMARY, functionsWithBodies, html, inLine, isFailing, isShown, link, members, paragraph, placeName,
   section, sharedList, stackTable, table, textLines, totalText, warning */
/* exported summaryPage */

function cautions() {
  const changed = data.files.filter((file) => file.changed).map((file) => file.name);
  const texts = [changed.length !== 0 && `Changed since the build, so lines may be wrong: ${changed.join(', ')}`,
    !data.files.some((file) => file.text !== undefined) && 'No source file was found; give --source-dir.', ...data.notices];
  return html('div', {id: 'cautions'}, texts.filter(Boolean).map((text) => paragraph(warning(text))));
}

// A stack's failure is also a broken rule, unless the project's rules leave stacks out or set it aside.
function stacksSummary() {
  const listed = new Set(findings.filter(isFailing).map((finding) => finding.message));
  return section('room', 'The stacks with the least room',
    data.stack.failures.filter((text) => !listed.has(text)).map((text) => html('p', {class: 'failure'}, failure(text))),
    data.roots === 0 ? paragraph('The program has no root.') : stackTable(FIRST_IN_SUMMARY), totalText(),
    data.roots > FIRST_IN_SUMMARY && paragraph(anchor('#stacks', `There are ${count(data.roots)} roots.`)),
    data.stack_warnings.length !== 0 && html('div', {class: 'warning'}, textLines(data.stack_warnings)));
}

function unknownCode() {
  const marked = (id, text, mark) => {
    const ids = [...data.functions.keys()].filter((each) => data.functions[each].marks.includes(mark));
    return ids.length !== 0 && html('p', {id}, `${text} (${count(ids.length)}): `, inLine(ids, link));
  };
  return section('unknown', 'Unknown code',
    html('p', {class: 'figures'}, figures(data.figures), ' ', data.causes.length !== 0 && anchor('#diagnosis', 'Why?')),
    marked('unknown-functions', 'Built without the plugin, and without a model', 'unknown code') ||
      paragraph('Each function that is called has a body or a model.'),
    marked('escaped', 'Unknown code may call', 'unknown code may call it'), paragraph(faint(`external: ${EXTERNAL}`)));
}

function extremes() {
  const top = (rows) => rows.sort((a, b) => b[0] - a[0]).slice(0, FIRST_IN_SUMMARY);
  const shown = [...data.functions.keys()].filter(isShown);
  const widest = top(shown.flatMap((id) => data.functions[id].calls
    .filter(([, , marks]) => data.texts[marks].startsWith('indirect')).map(([place, set]) => [members(set).length, id, place])));
  const frames = top(shown.filter((id) => data.functions[id].frame).map((id) => [data.functions[id].frame, id]));
  return [frames.length !== 0 &&
    section('frames', 'The largest frames', table(['bytes', 'function'], frames.map(([bytes, id]) => [bytes, link(id)]))),
  widest.length !== 0 && section('widest', 'The indirect calls with the most targets',
    table(['targets', 'in', 'at'], widest.map(([targets, id, place]) => [targets, link(id, place), placeName(place)])))];
}

function summaryPage() {
  const FIRST_WITH_DETAILS = 5;
  return [html('h1', {}, 'Summary'),
    paragraph(faint(`${counted(functionsWithBodies().length, 'function')}, analysed with ${data.solver}.`)), cautions(),
    section('broken', 'Broken rules', brokenRules(FIRST_WITH_DETAILS)), stacksSummary(), unknownCode(),
    section('shared', `Shared variables (${count(data.shared.variables.length)})`, sharedList(FIRST_WITH_DETAILS)),
    section('files', 'Files and functions', fileList(FIRST_IN_SUMMARY)), extremes()];
}
