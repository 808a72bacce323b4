// Shows the view that the address names, and keeps the reader's place in the history.
/* global data, diagnosisPage, fileOf, filePage, filesByName, filesPage, findingPage, functionNames, functionPage, html,
   paragraph, rulesPage, settings, sharedPage, stacksPage, summaryPage, variableNames, variablePage, variables */

const view = document.getElementById('view');

function decoded(word) {
  try {
    return decodeURIComponent(word);
  } catch (error) {
    return word;
  }
}

// The addresses of earlier releases have numbers for names.
const orNumber = (name, id) => (/^\d+$/.test(name) ? Number(name) : id);

// Each takes the words of its address, and gives nothing if the program has no such thing.
const VIEWS = new Map(Object.entries({
  function(name, line, fileName) {
    const id = orNumber(name, functionNames.find(name));
    return data.functions[id] && functionPage(id, [fileName ? filesByName.get(fileName) : fileOf(id), Number(line)]);
  },
  variable(name) {
    const id = orNumber(name, variableNames.find(name));
    return variables.has(id) && variablePage(id);
  },
  file(name, line) {
    const file = filesByName.has(name) ? filesByName.get(name) : orNumber(name, undefined);
    return data.files[file] && filePage(file, Number(line));
  },
  finding: (name, step, namesake) => findingPage(name, Number(step), Number(namesake)),
  rules: rulesPage,
  stacks: stacksPage,
  shared: sharedPage,
  files: filesPage,
  diagnosis: diagnosisPage,
}));

function viewAt(hash) {
  const [kind, name = '', ...rest] = hash.slice(1).split('/').map(decoded);
  if (!VIEWS.has(kind)) return summaryPage();
  return VIEWS.get(kind)(name, ...rest) || [html('h1', {}, 'Not found'), paragraph(`This report has no ${kind} ${name}.`)];
}

// Each entry of the history keeps its elements, so going back finds the same place, focus and open lists.
const visits = new Map();
let visit = null;

function show() {
  const earlier = visits.get(history.state);
  visit = earlier || {content: html('div', {}, viewAt(location.hash))};
  if (!earlier) {
    history.replaceState(Math.random(), '');
    visits.set(history.state, visit);
  }
  const {content, focused, top} = visit;
  view.replaceChildren(content);
  document.title = `${view.querySelector('h1').textContent} \u00b7 ${data.program}`;
  // The switch may have been turned in a later view.
  for (const box of view.querySelectorAll('#accesses')) box.checked = !document.body.classList.contains('calls-only');
  const marked = view.querySelector('.marked');
  if (marked) marked.setAttribute('tabindex', -1);
  (focused || view.querySelector('.start') || marked || view).focus({preventScroll: true});
  window.scrollTo(0, top || 0);
  if (marked && !earlier) marked.scrollIntoView({block: view.querySelector('.walk') ? 'nearest' : 'center'});
}

const librarySwitch = document.getElementById('library');
librarySwitch.parentElement.hidden = !data.functions.some((own) => own.library);
librarySwitch.addEventListener('change', () => {
  settings.showsLibrary = librarySwitch.checked;
  visits.clear();
  show();
  librarySwitch.focus();
});

view.addEventListener('focusin', (event) => (visit.focused = event.target));
// The browser may scroll for a new address before it tells of that address. It tells of scrolling only at its next
// frame, which a click may come before.
const notePlace = () => visits.get(history.state) === visit && (visit.top = window.scrollY);
window.addEventListener('scroll', notePlace);
document.addEventListener('click', notePlace);
history.scrollRestoration = 'manual';
window.addEventListener('hashchange', show);
document.getElementById('program').textContent = data.program;
show();
