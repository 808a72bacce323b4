// The findings of the rules, and the walk along the path of one. data.check is the JSON of `aliasfi check`, but
// for the steps and the starts of its findings, which are in data.paths.
/* global address, anchor, count, counted, data, definedAt, failure, faint, fileAddress, FIRST_IN_A_LIST, FIRST_LINKS,
   functionNames, groupBy, html, inList, joined, paragraph, parsePlace, placeText, section, sitesOf, source, symbolLink,
   symbolTitle */
/* exported brokenRules, findingPage, findings, isFailing, rulesPage */

const findings = !data.check ? [] : data.check.findings.map((finding, i) => ({...finding,
  steps: data.paths[i].steps.map((step) => data.steps[step]), from: data.paths[i].from.map((text) => data.texts[text])}));
const isFailing = (finding) => finding.waived === undefined && finding.new !== false;

// As in a baseline, the rule and the two ends of the last call say which finding it is, whatever lines have moved.
const findingName = (finding) => `${finding.rule} ${finding.caller} ${finding.to}`;
const findingsByName = groupBy(findings, findingName);

function findingAddress(finding, step) {
  const namesakes = findingsByName.get(findingName(finding));
  return address('finding', findingName(finding), step + 1, namesakes.indexOf(finding) || undefined);
}

const findingMarks = (finding) => [finding.verdict === 'unknown' && 'only through unknown code',
  finding.waived !== undefined && `waived: ${finding.waived}`, finding.new === false && 'in the baseline'].filter(Boolean);

const findingRow = (finding) => html('div', {class: 'finding'},
  anchor(findingAddress(finding, 0), finding.message), ' ',
  html('span', {class: 'faint marks'}, joined([finding.loc, ...findingMarks(finding)], ' \u00b7 ')));

const findingsByRule = (chosen, first) => [...groupBy(chosen, (finding) => finding.rule)].map(([rule, own]) =>
  html('div', {class: 'rule'}, html('h3', {}, `${rule}: ${counted(own.length, 'finding')}`), inList(own, findingRow, first)));

function checkOutcome() {
  if (!data.check) return html('p', {class: 'outcome'}, failure(`The rules could not be checked: ${data.why_unchecked}`));
  const failing = findings.filter(isFailing).length;
  const waived = findings.filter((finding) => finding.waived !== undefined).length;
  const known = findings.length - failing - waived;
  const isCompared = findings.some((finding) => 'new' in finding);
  return html('p', {class: 'outcome'}, `${counted(data.check.rules.length, 'rule')} checked: `,
    (data.check.passed ? String : failure)(counted(failing, isCompared ? 'new finding' : 'finding')),
    waived !== 0 && `, ${count(waived)} waived`, known !== 0 && `, ${count(known)} in the baseline`, '.');
}

const brokenRules = (first) => [checkOutcome(), findingsByRule(findings.filter(isFailing), first)];

function stackChangeText({root, before, bytes}) {
  const size = (number) => (number === undefined ? 'none' : `${count(number)} bytes`);
  return `${symbolTitle(root)}: ${size(bytes)}, was ${size(before)}`;
}

function rulesPage() {
  const head = [html('h1', {}, 'Rules'), html('div', {id: 'broken'}, brokenRules(FIRST_IN_A_LIST))];
  if (!data.check) return head;
  const list = (id, heading, texts) => texts.length !== 0 && section(id, heading, inList(texts, (text) => text));
  const setAside = findings.filter((finding) => !isFailing(finding));
  return [head,
    setAside.length !== 0 && section('set-aside', 'Waived, or in the baseline', findingsByRule(setAside, FIRST_IN_A_LIST)),
    list('advisories', 'Advisories', data.check.advisories.map(({id, verdict: reach}) => `${id}: ${reach}`)),
    list('stack-changes', 'Stacks that differ from the baseline', data.check.stack_changes.map(stackChangeText)),
    list('unneeded', 'Not needed', data.check.unneeded.map(({loc, message}) => `${loc}: ${message}`)),
    list('checked', 'The rules that were checked', data.check.rules),
    list('assumed', 'A rule that holds relies on this',
      [...data.check.promises, ...data.check.calls_without_target.map((place) => `the call at ${place} has no target`)])];
}

function stepText(steps, index) {
  const step = steps[index];
  const caller = symbolTitle(step.function);
  if (index + 1 === steps.length) return `The path ends in ${caller}.`;
  const callee = symbolTitle(steps[index + 1].function);
  if (!step.loc) return steps[index + 1].function === 'external' ? `${caller} is unknown code.` : `${caller} may call ${callee}.`;
  const middleman = step.via === 'gcc' ? 'code that GCC added' : step.via === 'asm' ? 'an asm statement' : step.via;
  const through = middleman || (step.indirect && 'a pointer');
  return `${caller} calls ${callee}${through ? ` through ${through}` : ''}.`;
}

// A step without a call shows where its function is defined.
function stepSource(step) {
  const LINES_AROUND = 8;
  const id = functionNames.find(step.function);
  const hasBody = id !== undefined && data.functions[id].last !== 0;
  const place = parsePlace(step.loc || (hasBody ? definedAt(id) : ''));
  if (!place) {
    const why = id === undefined || hasBody ? [] : data.functions[id].marks;
    return paragraph(faint('The page has no source for this step', why.length !== 0 && ` (${why.join(', ')})`, '.'));
  }
  const [file, line] = place;
  const calls = hasBody ? sitesOf(id, data.functions[id].calls, []) : [];
  return [paragraph(anchor(fileAddress(file, line), placeText(place))),
    source(file, [line - LINES_AROUND, line + LINES_AROUND], calls.filter((site) => site.file === file && site.line === line),
      place)];
}

// The link that goes on has the focus, so Enter alone walks the path.
function walk(finding, index) {
  const {steps} = finding;
  const turn = (id, to, text) => (to < 0 || to >= steps.length ? faint(text) :
    html('a', {id, href: findingAddress(finding, to), ...(id === 'next' ? {class: 'start'} : {})}, text));
  const stepRow = (step, i) => html('li', i === index ? {'aria-current': 'step'} : {},
    html('span', {class: 'names'}, anchor(findingAddress(finding, i), symbolTitle(step.function))),
    html('span', {class: 'faint marks'}, ' ',
      joined([step.loc, step.via ? `via ${step.via}` : step.indirect && 'through a pointer'], ', ')));
  return html('div', {class: 'columns walk'},
    html('div', {},
      paragraph(`Step ${index + 1} of ${steps.length} \u00b7 `, turn('previous', index - 1, 'Previous'), ' \u00b7 ',
        turn('next', index + 1, 'Next')),
      html('p', {id: 'step'}, html('strong', {}, stepText(steps, index))), stepSource(steps[index])),
    html('aside', {}, section('steps', 'The path', html('ol', {}, steps.map(stepRow))),
      finding.from.length > 1 &&
        section('starts', finding.rule === 'recursion' ? 'The group' : 'The last call is reached from',
          inList(finding.from, (symbol) => html('span', {class: 'names'}, symbolLink(symbol)), FIRST_LINKS))));
}

function findingPage(name, step, namesake) {
  const finding = (findingsByName.get(name) || [])[namesake || 0];
  if (!finding) return undefined;
  return [html('h1', {}, finding.message),
    html('p', {id: 'facts', class: 'faint'}, joined([anchor('#rules', finding.rule), ...findingMarks(finding)], ' \u00b7 ')),
    finding.steps.length === 0 ? paragraph(anchor('#stacks', 'See the stacks.')) :
      walk(finding, Math.min(Math.max(Math.floor(step) || 1, 1), finding.steps.length) - 1)];
}
