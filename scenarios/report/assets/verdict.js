/** @type {Record<Outcome, string>} */
const OUTCOME_WORDS = { violates: 'Violation', differs: 'Unexpected outline', unknown: 'No verdict', conforms: 'Conforms' };

/**
 * Returns the card that says how a run was judged.
 * @param {RunView} run
 * @param {(event: number) => void} select
 * @returns {HTMLElement}
 */
function verdictCard(run, select) {
  const facts = html('dl', '');
  /** @type {(term: string, ...content: Content[]) => void} */
  const fact = (term, ...content) => facts.append(html('dt', '', term), html('dd', '', ...content));
  /** @type {(texts: string[]) => HTMLElement} */
  const list = (texts) => html('ul', texts.length > 1 ? 'several' : '', ...texts.map((text) => html('li', '', text)));

  const view = run.timeline;
  if (view && view.marked >= 0) {
    const { text, time } = view.events[view.marked];
    const link = button(`event ${view.skipped + view.marked + 1}, at ${time}`, 'Go to this event (V)', () => select(view.marked));
    link.className = 'link';
    fact(view.missing ? 'Missing' : 'Seen', html('span', 'seen', view.missing?.text ?? text), view.missing ? ', as of ' : ' ', link);
  }
  if (run.what && !view?.missing) fact('Wrong', run.what);
  if (run.gaveUp.length) {
    const reasons = list(run.gaveUp);
    if (view && run.decided >= view.skipped) {
      const link = button(`event ${run.decided + 1}`, 'Go to the failure that was one too many', () => select(run.decided - view.skipped));
      link.className = 'link decided';
      reasons.lastElementChild?.append(link);
    }
    fact('Why', reasons);
  }
  if (run.allowed.length) fact('Allowed', list(run.allowed));
  if (run.waits.length) fact('Never quiet', list(run.waits));
  if (run.mismatch) fact('Outline', html('pre', '', run.mismatch));
  for (const note of run.notes) fact('Note', note);
  if (run.also.length) fact('Also breaks', run.also.join(', '));
  const { file } = run;
  // The quoted delimiter keeps the shell from expanding the text, in which no line is a bare word.
  const replay = file?.piped ? `${file.piped} <<'END'\n${file.text}END\n` : run.replay;
  if (replay) fact('Replay', copyable(replay));
  if (file) fact('File', downloadLink(file), ...(file.replay ? [', to replay with ', copyable(file.replay)] : []));
  if (run.unshrunk) fact('Unshrunk', copyable(run.unshrunk));

  const heading = html('h2', '', html('span', 'outcome', OUTCOME_WORDS[run.outcome]), run.rule ? html('code', 'rule', run.rule) : null, run.title === run.rule ? null : html('bdi', 'run-title', run.title));
  const summary = run.detail ? html('details', 'summary', html('summary', '', run.summary), html('p', '', run.detail)) : html('p', 'summary', run.summary);
  return html('section', `card verdict ${run.outcome}`, heading, run.summary ? summary : null, facts.children.length ? facts : null);
}

/**
 * @param {FileView} file
 * @returns {HTMLElement}
 */
function downloadLink({ name, text }) {
  const link = html('a', 'download', `download ${name}`);
  link.download = name;
  link.href = `data:application/yaml;charset=utf-8,${encodeURIComponent(text)}`;
  return link;
}

/**
 * @param {string} command
 * @returns {HTMLElement}
 */
function copyable(command) {
  const code = html('code', 'command', command);
  const copy = button('copy', 'Copy the command', async () => {
    getSelection()?.selectAllChildren(code);
    try {
      await navigator.clipboard.writeText(command);
      copy.textContent = 'copied';
    } catch {
      copy.textContent = 'selected'; // a page served over plain HTTP has no clipboard
    }
  });
  copy.className = 'link';
  return html('span', 'copyable', code, copy);
}

