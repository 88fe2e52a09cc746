/** ReportPage is the whole page: a heading, a list to choose from if there is a choice, and the chosen run or the rules. */
class ReportPage {
  /** @param {ReportView} report */
  constructor(report) {
    this.report = report;
    this.main = html('main', '');
    this.list = html('div', 'choices');
    /** The chosen run, or -1 for the table of rules. */
    this.chosen = -1;
    /** @type {RunPanel | null} */
    this.panel = null;
    this.addressTimer = 0;
    this.address = '';
    this.choices = report.runs.map((run, i) => this.choice(i, run.outcome, run.title || `run ${i + 1}`, run.rule));
    this.rulesChoice = report.rules.length ? this.choice(-1, 'rules', 'Table of rules', '') : null;
    const several = report.runs.length + (this.rulesChoice ? 1 : 0) > 1;
    document.body.append(this.header(), html('div', 'page', several ? this.navigation() : null, this.main));
    addEventListener('keydown', (press) => this.press(press));
    addEventListener('hashchange', () => this.followAddress());
    addEventListener('resize', () => this.panel?.timeline?.zoomBy(1));
    this.followAddress();
  }

  /** @returns {HTMLElement} */
  header() {
    const { title, facts, runs } = this.report;
    const tally = html('span', 'tally');
    for (const [outcome, words] of Object.entries(OUTCOME_WORDS)) {
      const count = runs.filter((run) => run.outcome === outcome).length;
      if (count && runs.length > 1) tally.append(html('span', outcome, `${words}: ${count}`));
    }
    return html('header', '', html('h1', '', title), ...facts.map((fact) => html('bdi', 'fact', fact)), tally);
  }

  /**
   * @param {number} index
   * @param {string} className
   * @param {string} title
   * @param {string} rule
   * @returns {HTMLElement}
   */
  choice(index, className, title, rule) {
    const choice = html('button', `choice ${className}`, html('bdi', '', title), rule && rule !== title ? html('code', '', rule) : null);
    choice.title = title;
    choice.addEventListener('click', () => this.visit(index));
    return choice;
  }

  /** @returns {HTMLElement} */
  navigation() {
    const filter = html('input', '');
    filter.type = 'search';
    filter.placeholder = filter.ariaLabel = 'Filter runs';
    filter.addEventListener('input', () => {
      const wanted = filter.value.trim().toLowerCase();
      this.report.runs.forEach((run, i) => {
        this.choices[i].hidden = !`${run.title} ${run.rule} ${OUTCOME_WORDS[run.outcome]}`.toLowerCase().includes(wanted);
      });
    });
    for (const choice of this.choices) this.list.append(choice);
    const keys = html('p', 'keys', html('kbd', '', 'J'), html('kbd', '', 'K'), ' next and previous run');
    return html('nav', '', this.rulesChoice, this.choices.length > 8 ? filter : null, this.list, keys);
  }

  followAddress() {
    const address = new URLSearchParams(location.hash.slice(1));
    const run = Number(address.get('run')) - 1;
    const fallback = this.rulesChoice || !this.report.runs.length ? -1 : 0;
    this.choose(this.report.runs[run] ? run : fallback, Math.trunc(Number(address.get('event'))) || 0);
  }

  /**
   * Keeps the address a link to what is shown. Browsers limit how often it may change, so it waits for a pause.
   * @param {string} hash
   */
  setAddress(hash) {
    clearTimeout(this.addressTimer);
    this.address = hash;
    this.addressTimer = setTimeout(() => history.replaceState(null, '', hash), 200);
  }

  /**
   * Shows a run or the rules as a new entry of the browser's history, so that Back returns to what is shown now.
   * @param {number} index
   */
  visit(index) {
    if (index === this.chosen) return;
    if (location.hash !== this.address) history.replaceState(null, '', this.address);
    this.choose(index, 0);
    history.pushState(null, '', this.address);
    scrollTo(0, 0);
  }

  /**
   * @param {number} index
   * @param {number} event its number, or 0
   */
  choose(index, event) {
    (this.choices[this.chosen] ?? this.rulesChoice)?.removeAttribute('aria-current');
    (this.choices[index] ?? this.rulesChoice)?.setAttribute('aria-current', 'true');
    this.chosen = index;
    const run = this.report.runs[index];
    this.setAddress(run ? `#run=${index + 1}` : '#rules');
    this.panel = run ? new RunPanel(run, (number) => this.setAddress(`#run=${index + 1}&event=${number}`)) : null;
    this.main.replaceChildren(this.panel?.element ?? this.rulesTable());
    this.panel?.open(event);
    if (run) scrollToChild(this.list, this.choices[index]);
  }

  /** @returns {HTMLElement} */
  rulesTable() {
    const { rules } = this.report;
    if (!rules.length) return html('p', 'card empty', 'There are no runs to show.');
    const failedFirst = [...rules].sort((a, b) => Number(b.status === 'failed') - Number(a.status === 'failed'));
    const rows = failedFirst.map((rule) => {
      const name = rule.run < 0 ? rule.name : button(rule.name, `Show the finding that breaks ${rule.name}`, () => this.visit(rule.run));
      if (typeof name !== 'string') name.className = 'link';
      const status = html('span', 'state', rule.status);
      status.dataset.status = rule.status;
      const counts = [rule.broken, rule.runs].map((count) => html('td', 'runs', count.toLocaleString('en')));
      const words = html('td', '', rule.summary);
      return html('tr', '', html('td', '', html('code', '', name)), html('td', '', status), ...counts, words);
    });
    const head = html('tr', '', html('th', '', 'rule'), html('th', '', 'result'), html('th', 'runs', 'runs that broke it'), html('th', 'runs', 'runs that tested it'), html('th', '', 'what it says'));
    return html('section', 'card', html('table', '', html('thead', '', head), html('tbody', '', ...rows)));
  }

  /** @param {KeyboardEvent} press */
  press(press) {
    if (press.ctrlKey || press.metaKey || press.altKey || press.target instanceof HTMLInputElement) return;
    if (press.key === 'j' || press.key === 'k') {
      const index = press.key === 'j'
        ? this.choices.findIndex((choice, i) => i > this.chosen && !choice.hidden)
        : this.choices.findLastIndex((choice, i) => i < this.chosen && !choice.hidden);
      if (index >= 0 || (press.key === 'k' && this.rulesChoice)) this.visit(index);
    } else if (this.panel?.press(press.key, press.shiftKey)) {
      press.preventDefault();
    }
  }
}

new ReportPage(JSON.parse(document.getElementById('data')?.textContent ?? ''));
