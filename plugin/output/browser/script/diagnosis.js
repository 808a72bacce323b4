// What is unknown and what would help: the data of `aliasfi diagnose`, and the calls that may run unknown code.
/* global count, counted, data, EXTERNAL, externalTarget, faint, html, inLine, inList, link, paragraph, placeLink,
   placeName, section, setsHolding */
/* exported diagnosisPage, figures */

function remedy(of) {
  if (of.advice) return paragraph(faint('Advice: '), of.advice);
  return [paragraph(faint(of.option ? 'Option: ' : 'Model: '), html('code', {}, of.option || of.model)),
    paragraph(faint('Promises: '), of.promise)];
}

function modelFile() {
  const models = [...new Set(data.causes.map((cause) => cause.model).filter(Boolean))];
  return models.length !== 0 && section('models', 'The models as a file',
    paragraph('Each line is a guess from a prototype, and a wrong one loses facts. Read each function, and keep the lines ' +
      'whose promise is true. Then give the file with ', html('code', {}, '--models FILE'), '.'),
    html('pre', {}, `aliasfi-models 3\n${models.join('\n')}\n`));
}

function externalCalls() {
  const holds = setsHolding(externalTarget);
  const calls = data.functions.flatMap((own, id) => own.calls.filter(([, set]) => holds[set]).map(([place]) => [id, place]));
  return calls.length !== 0 && section('external', 'The calls that may reach external',
    inList(calls, ([id, place]) => [html('span', {class: 'names'}, link(id, place)), faint(` ${placeName(place)}`)]));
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
    paragraph(html('strong', {}, cause.kind), ' ', inLine(cause.subjects, (name) => html('span', {}, name)), ' ',
      faint(placeLink(cause.loc))),
    paragraph(cost), remedy(cause));
}

function diagnosisPage() {
  return [html('h1', {}, 'Diagnosis'), html('p', {class: 'figures'}, figures(data.figures)),
    paragraph(faint(`external: ${EXTERNAL}`)),
    data.suggestions.length !== 0 && section('suggestions', 'Suggestions, each measured with those before it',
      html('ol', {}, data.suggestions.map((each) =>
        html('li', {class: 'cause'}, each.remedies.map(remedy), paragraph(faint('Then: '), figures(each.figures)))))),
    data.causes.length === 0 ? paragraph('Nothing is external, and no block mixes many records.') :
      section('causes', 'Causes, the dearest first', html('ol', {}, data.causes.map(causeSection))),
    modelFile(), externalCalls()];
}
